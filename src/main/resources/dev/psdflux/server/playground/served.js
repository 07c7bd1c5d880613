/** @import { Report } from "./messages.js" */
import { page } from "./page.js";
import { address } from "./stream.js";

const MOST_NAMES = 4;
// A fitted problem's id is a hash, of which the start tells it apart.
const HASH = /^[0-9a-f]{16,}$/;
const SHOWN_DIGITS = 8;

/** @param {{ model: string, report: Report }} entry */
function optionOf({ model, report: { variables, inputs } }) {
  const name = HASH.test(model) ? model.slice(0, SHOWN_DIGITS) : model;
  const columns =
    variables.slice(0, MOST_NAMES).join(", ") + (variables.length > MOST_NAMES ? ", …" : "");
  return new Option(
    `${name}: ${columns}${inputs ? ` given ${Object.keys(inputs).join(", ")}` : ""}`,
    model,
  );
}

/** Lists the server's models, those with names first. Returns whether it wants a token for that. */
export async function listServed() {
  try {
    const response = await fetch(address("v1/models", page.token.value));
    if (!response.ok) return response.status === 401;
    /** @type {{ models: { model: string, report: Report }[] }} */
    const { models } = await response.json();
    models.sort((a, b) => Number(HASH.test(a.model)) - Number(HASH.test(b.model)));
    page.served.replaceChildren(page.served.options[0], ...models.map(optionOf));
    page.servedRow.hidden = models.length === 0;
  } catch {
    // The stream reports a server that cannot be reached.
  }
  return false;
}
