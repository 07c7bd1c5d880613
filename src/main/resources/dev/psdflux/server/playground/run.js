/** @import { Failure, Progress, Ready, Values } from "./messages.js" */
import { page, whole } from "./page.js";
import { CornerPlot } from "./plot.js";
import { showReport, showWarning } from "./report.js";
import { showSliders } from "./sliders.js";
import { address, Stream } from "./stream.js";

const FIRST_CREDIT = 1000;
const MOST_CREDIT = 200_000;
// Enough for a clear picture in one frame, and too few to hold up the next change.
const FAMILY_CREDIT = 30_000;
const MOST_SAVED = 1_000_000;
// Wider rows than this get fewer samples in transit, and in a download.
const USUAL_COLUMNS = 16;
const RATE_MILLISECONDS = 500;
/** @type {Record<string, string>} */
const STAGES = {
  search: "Searching",
  warp: "Warping",
  kernels: "Placing kernels",
  validate: "Validating",
};

/**
 * Takes every result off the page, and says why in its place.
 * @param {string} status
 * @param {string} advice
 */
export function clearResults(status, advice) {
  const { report, sliders, leftOut, saveSamples, saveModel, plot, pause } = page;
  for (const result of [report, sliders, leftOut, saveSamples, saveModel, plot, pause])
    result.hidden = true;
  pause.textContent = "Pause";
  page.status.textContent = status;
  page.rate.textContent = "";
  page.progress.value = 0;
  page.placeholder.textContent = advice;
  page.placeholder.hidden = false;
}

/** One problem or model, from its fit until it is stopped. Only it puts results on the page. */
export class Run {
  #token = page.token.value;
  #correct = page.correct.checked ? "reject" : "none";
  #on;
  #stream;
  #given;
  #readSliders = () => this.#given;
  /** @type {Ready | undefined} */
  #ready;
  /** @type {CornerPlot | undefined} */
  #plot;
  /** @type {CornerPlot | undefined} */
  #drawn;
  #start = 0;
  #count = 0;
  #share = 1;
  #mark = { time: 0, count: 0, rate: 0 };
  #paused = false;
  #changed = false;
  #moved = false;
  #asking = false;

  /**
   * @param {{ problem: string } | { model: string }} source
   * @param {Values} given where a family's sliders start
   * @param {{ ready(): void, moved(values: Values): void, error(failure: Failure): void }} on
   */
  constructor(source, given, on) {
    this.#on = on;
    this.#given = given;
    clearResults(
      "Connecting",
      "problem" in source ? "Fitting a model to the density…" : "Loading the model…",
    );
    // An empty stream fits the problem, and tells its inputs, which the real one needs values for.
    this.#stream = new Stream({ ...source, limit: 0 }, this.#token, {
      progress: showProgress,
      ready: (ready) => this.#sample(ready),
      error: on.error,
    });
  }

  stop() {
    this.#stream.close();
    this.#plot = this.#drawn = undefined;
  }

  togglePause() {
    this.#paused = !this.#paused;
    this.#changed = this.#plot?.started ?? false;
    page.pause.textContent = this.#paused ? "Resume" : "Pause";
    page.status.textContent = this.#paused ? "Paused" : "Sampling";
  }

  /**
   * Grants credit and draws. That happens once a frame, so a hidden page costs the server nothing.
   * @param {number} now
   */
  frame(now) {
    if (!this.#plot || !this.#ready) return;
    if (!this.#paused || !this.#plot.started) this.#stream.allow(this.#credit());
    if (!this.#changed) return;
    this.#changed = false;
    this.#drawn = this.#plot;
    this.redraw();
    this.#showCount(this.#ready, now);
    this.#follow();
  }

  redraw() {
    if (!this.#drawn || this.#drawn !== this.#plot) return;
    page.plot.hidden = false;
    page.placeholder.hidden = true;
    const { description, leftOut } = this.#drawn.draw(page.plot);
    const values = Object.entries(this.#given).map(([name, value]) => `${name} = ${value}`);
    page.plot.ariaLabel = description + (values.length > 0 ? `, given ${values.join(", ")}` : "");
    Object.assign(page.leftOut, { textContent: leftOut, hidden: !leftOut });
  }

  /** @param {Ready} fitted */
  #sample({ model, report }) {
    this.#stream.close();
    this.#readSliders = showSliders(page.sliders, report.inputs ?? {}, this.#given, () => {
      this.#moved = true;
      this.#follow();
      this.#on.moved(this.#readSliders());
    });
    this.#given = this.#readSliders();
    this.#stream = new Stream({ model, given: this.#given, correct: this.#correct }, this.#token, {
      ready: (ready) => this.#begin(ready),
      given: ({ start, values }) => this.#restart(start, values),
      warning: ({ message }) => showWarning(message),
      samples: (values) => {
        this.#count += this.#plot?.add(values) ?? 0;
        this.#changed = this.#plot?.started ?? false;
      },
      error: this.#on.error,
    });
  }

  /** @param {Ready} ready */
  #begin(ready) {
    this.#ready = ready;
    this.#plot = new CornerPlot(ready.variables);
    this.#mark.time = performance.now();
    this.#share = Math.min(1, USUAL_COLUMNS / ready.columns.length);
    showReport(ready);
    page.saveModel.href = this.#route(ready, "file");
    page.progress.value = 1;
    page.status.textContent = "Sampling";
    page.saveModel.hidden = page.pause.hidden = false;
    this.#on.ready();
  }

  // A change waits until the one before it is drawn, so a drag gives pictures however slow they are.
  #follow() {
    if (!this.#moved || !this.#plot || this.#drawn !== this.#plot || this.#asking) return;
    this.#moved = false;
    this.#asking = true;
    this.#stream.give(this.#readSliders());
  }

  /**
   * Starts a new picture. The old one stays on the canvas until this one can be drawn.
   * @param {number} start
   * @param {Values} values
   */
  #restart(start, values) {
    this.#mark.count -= this.#count;
    this.#start = start;
    this.#given = values;
    this.#count = 0;
    this.#asking = this.#changed = false;
    this.#plot = this.#plot?.successor();
    // Even a paused picture follows its sliders.
    this.#stream.allow(this.#credit());
  }

  #credit() {
    if (this.#ready?.given) return Math.max(FIRST_CREDIT, Math.ceil(FAMILY_CREDIT * this.#share));
    return Math.min(
      Math.ceil(MOST_CREDIT * this.#share),
      FIRST_CREDIT + Math.floor(this.#count / 12),
    );
  }

  /**
   * @param {Ready} ready
   * @param {number} now
   */
  #showCount(ready, now) {
    const [count, mark] = [this.#count, this.#mark];
    if (now - mark.time > RATE_MILLISECONDS) {
      this.#mark = { time: now, count, rate: (1000 * (count - mark.count)) / (now - mark.time) };
    }
    const rate = this.#paused ? 0 : Number(this.#mark.rate.toPrecision(2));
    page.rate.textContent = `${whole(count)} samples${rate ? `, ${whole(rate)}/s` : ""}`;
    const n = Math.min(count, Math.ceil(MOST_SAVED * this.#share));
    const given = Object.entries(this.#given).map(([name, value]) => [`given.${name}`, value]);
    const query = {
      n,
      seed: ready.seed,
      correct: this.#correct,
      start: this.#start,
      ...Object.fromEntries(given),
    };
    page.saveSamples.href = this.#route(ready, "samples", query);
    page.saveSamples.title = `The first ${whole(n)} samples`;
    page.saveSamples.hidden = false;
  }

  /**
   * @param {Ready} ready
   * @param {string} route
   * @param {Record<string, string | number>} [query]
   */
  #route({ model }, route, query) {
    return address(`v1/models/${encodeURIComponent(model)}/${route}`, this.#token, query).href;
  }
}

/** @param {Progress} progress */
function showProgress({ stage, fraction, evaluations, hellinger }) {
  const text = STAGES[stage] ?? "Fitting";
  if (page.status.textContent !== text) page.status.textContent = text;
  page.progress.value = fraction;
  page.rate.textContent = `${whole(evaluations)} evaluations${hellinger ? `, distance ${hellinger.toPrecision(2)}` : ""}`;
}
