/**
 * Returns the part of the page with this id.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 */
function part(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

export const page = {
  examples: part("examples", HTMLElement),
  served: part("served", HTMLSelectElement),
  servedRow: part("served-row", HTMLElement),
  servedNote: part("served-note", HTMLElement),
  servedName: part("served-name", HTMLElement),
  write: part("write", HTMLButtonElement),
  form: part("form", HTMLFormElement),
  editor: part("editor", HTMLElement),
  problem: part("problem", HTMLTextAreaElement),
  error: part("error", HTMLElement),
  token: part("token", HTMLInputElement),
  tokenRow: part("token-row", HTMLElement),
  correct: part("correct", HTMLInputElement),
  run: part("run", HTMLButtonElement),
  share: part("share", HTMLButtonElement),
  shared: part("shared", HTMLElement),
  report: part("report", HTMLElement),
  verdict: part("verdict", HTMLElement),
  figures: part("figures", HTMLElement),
  warnings: part("warnings", HTMLElement),
  samples: part("samples", HTMLElement),
  status: part("status", HTMLElement),
  rate: part("rate", HTMLElement),
  pause: part("pause", HTMLButtonElement),
  saveSamples: part("save-samples", HTMLAnchorElement),
  saveModel: part("save-model", HTMLAnchorElement),
  progress: part("progress", HTMLProgressElement),
  sliders: part("sliders", HTMLElement),
  plot: part("plot", HTMLCanvasElement),
  placeholder: part("placeholder", HTMLElement),
  leftOut: part("left-out", HTMLElement),
};

/**
 * Returns a new element. Its text is never read as markup.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} text
 */
export function element(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

/** @param {number} number */
export const whole = (number) => Math.round(number).toLocaleString("en");
