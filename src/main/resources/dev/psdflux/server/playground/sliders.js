/** @import { Range, Values } from "./messages.js" */
import { element } from "./page.js";

const STEPS = 200;
// A positive range whose ends differ by this factor gets a logarithmic slider.
const LOGARITHMIC_RATIO = 100;

/**
 * Returns a round value at a share of the way along a range. The ends are exact.
 * @param {number} share
 * @param {Range} range
 */
function valueAt(share, [low, high]) {
  if (share <= 0 || share >= 1) return share <= 0 ? low : high;
  const logarithmic = low > 0 && high >= LOGARITHMIC_RATIO * low;
  /** @param {number} t */
  const at = (t) => (logarithmic ? low ** (1 - t) * high ** t : low + t * (high - low));
  const unit = 10 ** Math.floor(Math.log10(at(share) - at(share - 1 / STEPS)));
  const round = Number((Math.round(at(share) / unit) * unit).toPrecision(15));
  return Math.min(high, Math.max(low, Number.isFinite(round) ? round : at(share)));
}

/**
 * Fills a box with a slider for each input, and returns a function that reads their values.
 * @param {HTMLElement} box
 * @param {Record<string, Range>} inputs
 * @param {Values} first where they start; one that is missing or out of range starts midway
 * @param {() => void} onMove
 * @returns {() => Values}
 */
export function showSliders(box, inputs, first, onMove) {
  const rows = Object.entries(inputs).map(([name, range], k) => {
    const id = `input-${k}`;
    const label = Object.assign(element("label", name), { htmlFor: id });
    const slider = Object.assign(element("input"), { id, type: "range", min: 0, max: STEPS });
    const shown = element("span");
    const valid = first[name] >= range[0] && first[name] <= range[1];
    const row = {
      name,
      value: valid ? first[name] : valueAt(0.5, range),
      parts: [label, slider, shown],
    };
    let step = 0;
    while (valueAt(step / STEPS, range) < row.value) step++;
    slider.valueAsNumber = step;
    const show = () =>
      slider.setAttribute("aria-valuetext", (shown.textContent = String(row.value)));
    slider.oninput = () => {
      row.value = valueAt(slider.valueAsNumber / STEPS, range);
      show();
      onMove();
    };
    show();
    return row;
  });
  box.replaceChildren(...rows.flatMap(({ parts }) => parts));
  box.hidden = rows.length === 0;
  return () => Object.fromEntries(rows.map(({ name, value }) => [name, value]));
}
