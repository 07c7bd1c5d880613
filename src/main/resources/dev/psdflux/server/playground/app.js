/** @import { Source } from "./link.js" */
/** @import { Failure, Values } from "./messages.js" */
import { pointAtError } from "./editor.js";
import { EXAMPLES, loadExample } from "./examples.js";
import {
  flush,
  fragmentOf,
  keepAddressOverReloads,
  LONGEST_LINK,
  recall,
  remember,
} from "./link.js";
import { element, page, whole } from "./page.js";
import { clearResults, Run } from "./run.js";
import { listServed } from "./served.js";

const [FIRST_EXAMPLE] = EXAMPLES.keys();

/** @type {Source} */
let source = {};
/** @type {Values} */
let given = {};
/** @type {Run | undefined} */
let run;
// Counts the stops, so that an answer which arrives after one is dropped.
let turn = 0;

/**
 * @param {string} status
 * @param {string} advice
 */
function stop(status, advice) {
  turn++;
  run?.stop();
  run = undefined;
  clearResults(status, advice);
  page.error.hidden = page.shared.hidden = true;
  page.problem.ariaInvalid = "false";
}

function start() {
  stop("Ready", "Write a problem, or choose an example.");
  const { model } = source;
  if (model === undefined && !page.problem.value.trim()) return;
  run = new Run(model === undefined ? { problem: page.problem.value } : { model }, given, {
    ready: () => listServed().then(showSource),
    moved(values) {
      given = values;
      save();
    },
    error: fail,
  });
}

/** @param {Failure} failure */
async function fail({ code, message }) {
  stop("Stopped", "No samples, because of an error.");
  const failed = turn;
  // A browser is not told why a socket was refused, so ask over HTTP.
  const locked = code === "io" && (await listServed());
  if (failed !== turn) return;
  page.error.textContent = locked ? "This server needs its token." : `error[${code}]: ${message}`;
  page.error.hidden = false;
  page.error.scrollIntoView({ block: "nearest" });
  if (locked) {
    page.tokenRow.hidden = false;
    page.token.focus();
  }
  pointAtError(message);
}

function save() {
  remember({ ...source, correct: page.correct.checked, given });
}

function showSource() {
  const { model, example } = source;
  page.editor.hidden = model !== undefined;
  page.servedNote.hidden = model === undefined;
  page.servedName.textContent = page.served.value = model ?? "";
  page.run.textContent = model === undefined ? "Fit and sample" : "Sample";
  for (const link of page.examples.querySelectorAll("a")) {
    link.ariaCurrent = String(link.dataset.name === example);
  }
}

/** Shows and runs what the address names. */
async function open() {
  stop("Connecting", "Loading…");
  const opened = turn;
  const { correct, given: values, ...named } = recall();
  source = Object.keys(named).length > 0 ? named : { example: FIRST_EXAMPLE };
  given = values;
  page.correct.checked = correct;
  showSource();
  try {
    const text = source.example === undefined ? source.problem : await loadExample(source.example);
    if (opened !== turn) return;
    page.problem.value = text ?? page.problem.value;
    start();
  } catch (failure) {
    if (opened !== turn) return;
    page.problem.value = "";
    await fail({
      code: "bad-request",
      message: failure instanceof Error ? failure.message : String(failure),
    });
  }
}

/**
 * Opens something else as a new step in the history, so that Back returns to the text before it.
 * @param {Source} next
 */
function go(next) {
  flush();
  history.pushState(null, "", fragmentOf({ ...next, correct: page.correct.checked, given: {} }));
  return open();
}

async function share() {
  save();
  const fits = flush();
  // The address may carry a query, and only its fragment is the problem.
  const link = location.origin + location.pathname + location.hash;
  page.shared.hidden = false;
  if (!fits) {
    page.shared.textContent = `This problem is too long for a link, which holds ${whole(LONGEST_LINK)} characters.`;
    return;
  }
  try {
    await navigator.clipboard.writeText(link);
    page.shared.textContent = "The link is copied.";
  } catch {
    // Only a secure page may use the clipboard.
    page.shared.textContent = "Copy the link from the address bar.";
  }
}

function submit() {
  start();
  // On a phone the picture may be out of sight.
  page.samples.scrollIntoView({ block: "nearest" });
}

/** @param {number} now */
function frame(now) {
  requestAnimationFrame(frame);
  run?.frame(now);
}

for (const [name, [title, kind]] of EXAMPLES) {
  const link = element("a");
  link.append(element("strong", title), element("span", kind));
  link.href = fragmentOf({ example: name, correct: false, given: {} });
  link.dataset.name = name;
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go({ example: name });
  };
  page.examples.append(link);
}
page.problem.oninput = () => {
  source = { problem: page.problem.value };
  stop("Edited", "Press “Fit and sample” to run the new problem.");
  showSource();
  save();
};
page.correct.onchange = () => {
  save();
  start();
};
page.form.onsubmit = (event) => {
  event.preventDefault();
  submit();
};
page.form.onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    submit();
  }
};
const write = () => go(page.problem.value ? { problem: page.problem.value } : {});
page.served.onchange = () => (page.served.value ? go({ model: page.served.value }) : write());
page.write.onclick = write;
page.share.onclick = share;
page.pause.onclick = () => run?.togglePause();
window.onhashchange = open;
window.onresize = () => run?.redraw();
matchMedia("(prefers-color-scheme: dark)").onchange = () => run?.redraw();
keepAddressOverReloads();
requestAnimationFrame(frame);
await Promise.all([open(), listServed().then(showSource)]);
