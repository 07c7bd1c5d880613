/** @import { Range } from "./messages.js" */

/**
 * Round positions along an axis, and what their labels leave out, as it reads after a name.
 * @typedef {{ ticks: { share: number, label: string }[], offset: string }} Ticks
 */

// The share of the first samples that a heavy tail may leave off each end.
const HEAVY_TAIL = 0.02;
const FENCE_IN_QUARTILE_RANGES = 4;
const MARGIN = 0.08;
// An axis zooms in once the samples fill less than this share of it.
const LEAST_FILL = 0.2;
const FEWEST_TICKS = 3;
const MOST_DIGITS = 5;

/**
 * Returns a range that holds nearly all the values. It reaches a far mode, but not all of a tail.
 * @param {Float64Array} values
 * @returns {Range}
 */
export function rangeOf(values) {
  values.sort();
  /** @param {number} share */
  const at = (share) => values[Math.round(share * (values.length - 1))];
  const fence = FENCE_IN_QUARTILE_RANGES * (at(0.75) - at(0.25)) || Infinity;
  const [inner, outer] = [at(HEAVY_TAIL), at(1 - HEAVY_TAIL)];
  const low = Math.max(at(0), Math.min(at(0.25) - fence, inner));
  const high = Math.min(at(1), Math.max(at(0.75) + fence, outer));
  const margin = MARGIN * (high - low) || 1;
  return [low - margin, high + margin];
}

/**
 * Keeps an earlier range if it can, so that the picture moves and its axes do not.
 * @param {Range} range
 * @param {Range | undefined} earlier
 * @returns {Range}
 */
export function steadied([low, high], earlier) {
  if (!earlier) return [low, high];
  // A range has a margin, and is itself an estimate.
  const slack = 0.1 * (high - low);
  const from = low + slack < earlier[0] ? low : earlier[0];
  const to = high - slack > earlier[1] ? high : earlier[1];
  return high - low < LEAST_FILL * (to - from) ? [low, high] : [from, to];
}

/** @param {number} number */
const exponentOf = (number) => Math.floor(Math.log10(Math.abs(number)));

/** @param {number} number */
function textOf(number) {
  const round = Number(number.toPrecision(15));
  const short = round.toExponential().replace("e+", "e");
  const plain = String(round);
  return (plain.length > short.length + 2 ? short : plain).replaceAll("-", "−");
}

/**
 * Returns up to about `most` ticks, and at least three unless they must be whole numbers.
 * @param {Range} range
 * @param {number} most
 * @param {boolean} whole
 * @returns {Ticks}
 */
export function ticksOf([low, high], most, whole) {
  const width = high - low;
  const power = 10 ** exponentOf(width / most);
  const steps = [1, 2, 5, 10].map((factor) => Math.max(whole ? 1 : 0, factor * power));
  /** @param {number} step */
  const countAt = (step) => Math.floor(high / step) - Math.ceil(low / step) + 1;
  const enough = steps.filter((step) => countAt(step) >= FEWEST_TICKS);
  const step = enough.find((one) => countAt(one) <= most) ?? enough.at(-1) ?? steps[0];
  // Labels that would share many leading digits leave them to the axis's name.
  const unit = 10 ** (exponentOf(width) + 1);
  const shared = exponentOf(Math.max(-low, high)) - exponentOf(step) >= MOST_DIGITS;
  const offset = shared ? Math.round((low + width / 2) / unit) * unit : 0;
  const first = Math.ceil((low - offset) / step);
  const ticks = Array.from({ length: 2 * most + 1 }, (_, k) => (first + k) * step)
    .map((value) => ({ share: (value - (low - offset)) / width, label: textOf(value) }))
    .filter(({ share }) => share <= 1);
  return { ticks, offset: shared ? ` ${offset > 0 ? "−" : "+"} ${textOf(Math.abs(offset))}` : "" };
}
