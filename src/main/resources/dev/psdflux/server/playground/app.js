import { EXAMPLES, loadExample } from "./examples.js";
import { CornerPlot } from "./plot.js";
import { showSliders } from "./sliders.js";
import { address, Stream } from "./stream.js";

const FIRST_CREDIT = 1000;
const MOST_CREDIT = 200_000;
// Enough for a clear picture in one frame, and too few to hold up the next change.
const FAMILY_CREDIT = 30_000;
const MOST_SAVED = 1_000_000;
// Wider rows than this get fewer samples in transit, and in a download.
const USUAL_COLUMNS = 16;
const STAGES = { search: "Searching", warp: "Warping", kernels: "Placing kernels", validate: "Validating" };
const $ = (id) => document.getElementById(id);
const whole = (number) => Math.round(number).toLocaleString("en");

/** The current run: its stream, plot and counts. */
let run;

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function start() {
  run?.stream?.close();
  const current = (run = { start: 0, count: 0, paused: false, mark: { time: performance.now(), count: 0 } });
  for (const id of ["error", "report", "sliders", "left-out", "save-samples", "save-model"]) $(id).hidden = true;
  $("problem").setAttribute("aria-invalid", false);
  Object.assign($("pause"), { disabled: true, textContent: "Pause" });
  $("status").textContent = "Connecting";
  $("rate").textContent = "";
  $("progress").value = 0;
  $("plot").width = 0;
  current.correct = $("correct").checked ? "reject" : "none";
  // An empty stream fits the problem, and tells its inputs, which the real one needs values for.
  current.stream = new Stream({ problem: $("problem").value, limit: 0 }, $("token").value, {
    progress: showProgress,
    ready: sample,
    error: showError,
  });
}

function sample({ model, report }) {
  const current = run;
  current.stream.close();
  current.readSliders = showSliders($("sliders"), report.inputs ?? {}, () => {
    current.moved = true;
    follow();
  });
  current.given = current.readSliders();
  current.stream = new Stream({ model, given: current.given, correct: current.correct }, $("token").value, {
    ready: showReady,
    given: restart,
    warning({ message }) {
      if (![...$("warnings").children].some((item) => item.textContent === message)) $("warnings").append(element("li", message));
    },
    samples(values) {
      current.plot.add(values);
      current.count += values.length / current.ready.columns.length;
      current.changed = current.plot.started;
    },
    error: showError,
  });
}

// A change waits until the one before it is drawn, so a drag gives pictures however slow they are.
function follow() {
  if (!run.moved || run.drawn !== run.plot || !run.plot || run.asking) return;
  Object.assign(run, { moved: false, asking: true });
  run.stream.give(run.readSliders());
}

/** Starts a new picture. The old one stays on the canvas until this one can be drawn. */
function restart({ start, values }) {
  const { mark, count, ready, plot } = run;
  mark.count -= count;
  Object.assign(run, { start, given: values, count: 0, asking: false, changed: false, plot: new CornerPlot(ready.variables, plot) });
  // Even a paused picture follows its sliders.
  run.stream.allow(credit());
}

function credit() {
  if (run.ready.given) return Math.max(FIRST_CREDIT, Math.ceil(FAMILY_CREDIT * run.share));
  return Math.min(Math.ceil(MOST_CREDIT * run.share), FIRST_CREDIT + Math.floor(run.count / 12));
}

function showProgress({ stage, fraction, evaluations, hellinger }) {
  const text = STAGES[stage] ?? "Fitting";
  if ($("status").textContent !== text) $("status").textContent = text;
  $("progress").value = fraction;
  $("rate").textContent = `${whole(evaluations)} evaluations${hellinger ? `, distance ${hellinger.toPrecision(2)}` : ""}`;
}

function showReady(ready) {
  const { report } = ready;
  run.ready = ready;
  run.plot = new CornerPlot(ready.variables);
  run.mark.time = performance.now();
  run.share = Math.min(1, USUAL_COLUMNS / ready.columns.length);
  $("verdict").textContent = $("verdict").className = report.status;
  // A family's figures are those of the worst value found, and it has no one integral.
  const worst = report.inputs ? ", at worst" : "";
  const figures = {
    [`Hellinger distance${worst}`]: report.hellinger.toPrecision(2),
    ...(!worst && { "Log integral": `${report.logIntegral.toFixed(5)} ± ${report.logIntegralError.toExponential(0)}` }),
    Evaluations: whole(report.evaluations),
    Centers: whole(report.centers),
    [`Accepted when correcting${worst}`]: `${(100 * report.acceptanceRate).toPrecision(2)}%`,
    Seed: ready.seed,
  };
  $("figures").replaceChildren(...Object.entries(figures).flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
  $("warnings").replaceChildren(...report.warnings.map((warning) => element("li", warning)));
  $("save-model").href = address(`v1/models/${ready.model}/file`, $("token").value);
  $("progress").value = 1;
  $("status").textContent = "Sampling";
  $("report").hidden = $("save-model").hidden = $("pause").disabled = false;
}

async function showError({ code, message }) {
  const failed = run;
  // A browser is not told why a socket was refused, so ask over HTTP.
  const locked = code === "io" && !failed.ready && (await needsToken());
  if (failed !== run) return;
  $("status").textContent = "Stopped";
  $("pause").disabled = true;
  for (const slider of $("sliders").querySelectorAll("input")) slider.disabled = true;
  $("error").textContent = locked ? "This server needs its token." : `error[${code}]: ${message}`;
  $("error").hidden = false;
  if (locked) $("token").focus();
  const place = /^the problem, line (\d+), column (\d+)/.exec(message);
  if (place) pointAt(Number(place[1]), Number(place[2]));
  const inProgram = /^the program, line (\d+), column (\d+)/.exec(message);
  if (inProgram) pointInProgram(Number(inProgram[1]), Number(inProgram[2]));
}

/** A program counts its lines and columns from the start of its block under `stan: |`. */
function pointInProgram(line, column) {
  const text = $("problem").value;
  const block = /^["']?stan["']? *: *\|[-+]?[ \t]*(?:#.*)?\n(?: *\n)*( +)/m.exec(text);
  if (block) pointAt(text.slice(0, block.index).split("\n").length + line, block[1].length + column);
}

function pointAt(line, column) {
  const editor = $("problem");
  const from = editor.value.split("\n", line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
  const word = /^[\p{L}\p{N}_]+/u.exec(editor.value.slice(from));
  editor.setAttribute("aria-invalid", true);
  editor.setSelectionRange(from, from + (word?.[0].length ?? 1));
  editor.focus();
  // A selection is not scrolled into view. Lines are taken to be of one height.
  editor.scrollTop = (editor.scrollHeight * (line - 0.5)) / editor.value.split("\n").length - editor.clientHeight / 2;
}

async function needsToken() {
  const response = await fetch(address("v1/models", $("token").value), { method: "HEAD" }).catch(() => null);
  const locked = response?.status === 401;
  if (locked) $("token-row").hidden = false;
  return locked;
}

function showCount(now) {
  const { mark, count, ready } = run;
  if (now - mark.time > 500) run.mark = { time: now, count, rate: (1000 * (count - mark.count)) / (now - mark.time) };
  const rate = run.paused || !run.mark.rate ? "" : `, ${whole(Number(run.mark.rate.toPrecision(2)))}/s`;
  $("rate").textContent = `${whole(count)} samples${rate}`;
  const query = { n: Math.min(count, Math.ceil(MOST_SAVED * run.share)), seed: ready.seed, correct: run.correct, start: run.start };
  for (const [name, value] of Object.entries(run.given)) query[`given.${name}`] = value;
  Object.assign($("save-samples"), {
    href: address(`v1/models/${ready.model}/samples`, $("token").value, query),
    title: `The first ${whole(query.n)} samples`,
    hidden: count === 0,
  });
}

// Credit is granted once a frame, so a paused or hidden page costs the server nothing.
function frame(now) {
  requestAnimationFrame(frame);
  if (!run?.plot) return;
  if (!run.paused || !run.plot.started) run.stream.allow(credit());
  if (run.changed) {
    run.changed = false;
    run.plot.draw($("plot"));
    run.drawn = run.plot;
    const values = Object.entries(run.given).map(([name, value]) => `${name} = ${value}`);
    $("plot").setAttribute("aria-label", run.plot.description + (values.length > 0 ? `, given ${values.join(", ")}` : ""));
    Object.assign($("left-out"), { textContent: run.plot.leftOut, hidden: !run.plot.leftOut });
    showCount(now);
    follow();
  }
}

async function choose() {
  const name = $("example").value;
  const text = await loadExample(name);
  if (name === $("example").value) $("problem").value = text;
}

$("example").append(...Object.entries(EXAMPLES).map(([name, title]) => new Option(title, name)));
$("example").onchange = choose;
$("form").onsubmit = (event) => {
  event.preventDefault();
  start();
};
$("form").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("form").onsubmit(event);
};
$("pause").onclick = () => {
  run.paused = !run.paused;
  run.changed = run.plot.started;
  $("pause").textContent = run.paused ? "Resume" : "Pause";
  $("status").textContent = run.paused ? "Paused" : "Sampling";
};
window.onresize = () => run?.plot?.draw($("plot"));
requestAnimationFrame(frame);
await Promise.all([choose(), needsToken()]);
