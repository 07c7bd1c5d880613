/** The gallery: each file's title, and what kind of problem it is. */
export const EXAMPLES = new Map([
  ["ring", ["Ring", "formula"]],
  ["two-wells", ["Two wells", "formula, 1-D"]],
  ["shares", ["Shares", "on a triangle"]],
  ["funnel", ["Funnel", "formula, 5-D"]],
  ["regression", ["Regression", "formula with data"]],
  ["germination.stan", ["Germination", "Stan program"]],
  ["beacon", ["Beacon", "family with sliders"]],
]);

/** @param {string} name */
async function fetchText(name) {
  const response = await fetch(`examples/${name}`);
  if (!response.ok) throw new Error(`cannot load ${name}`);
  return response.text();
}

/** @param {string} name */
async function loadProgram(name) {
  const [program, data] = await Promise.all([name, name.replace(/stan$/, "json")].map(fetchText));
  const entries = Object.entries(JSON.parse(data)).map(
    ([key, value]) => `  ${key}: ${JSON.stringify(value).replaceAll(",", ", ")}\n`,
  );
  return `stan: |\n${program.replace(/^(?=.)/gm, "  ")}data:\n${entries.join("")}`;
}

/**
 * Returns an example's text. The server reads no files for a client, so its table goes inline.
 * @param {string} name
 */
export async function loadExample(name) {
  if (!EXAMPLES.has(name)) throw new Error(`there is no example called ${name}`);
  if (name.endsWith(".stan")) return loadProgram(name);
  const text = await fetchText(`${name}.yaml`);
  const table = /^data: (\S+)$/m.exec(text);
  if (!table) return text;
  const [header, ...rows] = (await fetchText(table[1]))
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const columns = header.map(
    (column, k) => `  ${column}: [${rows.map((row) => row[k]).join(", ")}]`,
  );
  return `${text.replace(`${table[0]}\n`, "")}data:\n${columns.join("\n")}\n`;
}
