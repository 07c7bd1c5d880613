/** @import { Ticks } from "./axes.js" */
/** @import { Range } from "./messages.js" */
import { rangeOf, steadied, ticksOf } from "./axes.js";

/**
 * A column that is shown. Its counts are of its pairs with each axis before it, then its own.
 * @typedef {object} Axis
 * @property {number} column
 * @property {Range} range
 * @property {number} bins
 * @property {boolean} whole
 * @property {Float64Array[]} counts
 */

const BINS = 96;
const MOST_AXES = 6;
const FIRST_ROWS = 500;
const GAP = 8;
const EDGE = 10;
// A narrow canvas shows fewer columns, and not panels smaller than this.
const LEAST_SIDE = 64;
const NAME_ROOM = 30;
const USUAL_LABEL = 28;
const HEADROOM = 1.08;
const NOTABLE_SHARE = 0.01;
// Far beyond this every number is whole.
const LARGEST_COUNT = 1e12;
const TICK_FONT = "11px system-ui, sans-serif";
const NAME_FONT = "600 13px system-ui, sans-serif";

/** Histograms of each variable and of each pair, which fill as samples arrive. */
export class CornerPlot {
  #variables;
  #earlierRanges;
  /** @type {Float64Array[] | null} */
  #first = [];
  /** @type {Axis[]} */
  #axes = [];
  #total = 0;
  #tile = new OffscreenCanvas(BINS, BINS);

  /**
   * @param {string[]} variables
   * @param {Map<number, Range>} earlierRanges by column, to be kept where they still serve
   */
  constructor(variables, earlierRanges = new Map()) {
    this.#variables = variables;
    this.#earlierRanges = earlierRanges;
  }

  /** Returns the empty plot that replaces this one when a family's inputs have changed. */
  successor() {
    return new CornerPlot(
      this.#variables,
      new Map(this.#axes.map(({ column, range }) => [column, range])),
    );
  }

  /** Whether enough samples have come to choose the axes. */
  get started() {
    return !this.#first;
  }

  /**
   * Counts samples, and returns how many there were. The first ones fix the axes.
   * @param {Float64Array} values row by row
   */
  add(values) {
    const width = this.#variables.length;
    const first = this.#first;
    if (!first) this.#count(values);
    else {
      for (let at = 0; at < values.length; at += width) first.push(values.subarray(at, at + width));
      if (first.length >= FIRST_ROWS) this.#begin(first);
    }
    return values.length / width;
  }

  /** @param {Float64Array[]} rows */
  #begin(rows) {
    for (
      let column = 0;
      column < this.#variables.length && this.#axes.length < MOST_AXES;
      column++
    ) {
      const numbers = Float64Array.from(rows, (row) => row[column]).filter(Number.isFinite);
      if (numbers.some((number) => number !== numbers[0])) this.#addAxis(column, numbers);
    }
    rows.forEach((row) => this.#count(row));
    this.#first = null;
  }

  /**
   * @param {number} column
   * @param {Float64Array} numbers
   */
  #addAxis(column, numbers) {
    let range = steadied(rangeOf(numbers), this.#earlierRanges.get(column));
    let bins = BINS;
    const whole = numbers.every(
      (number) => Number.isInteger(number) && Math.abs(number) < LARGEST_COUNT,
    );
    if (whole) {
      // Bins of a whole width hold equally many of the values.
      const low = Math.ceil(range[0]);
      const span = Math.floor(range[1]) - low + 1;
      const width = Math.ceil(span / BINS);
      bins = Math.ceil(span / width);
      range = [low - 0.5, low - 0.5 + bins * width];
    }
    const counts = [...this.#axes.map((other) => other.bins * bins), bins].map(
      (size) => new Float64Array(size),
    );
    this.#axes.push({ column, range, bins, whole, counts });
  }

  /** @param {Float64Array} values */
  #count(values) {
    const axes = this.#axes;
    const width = this.#variables.length;
    const places = new Int32Array(axes.length);
    this.#total += values.length / width;
    for (let at = 0; at < values.length; at += width) {
      for (let row = 0; row < axes.length; row++) {
        const { column, range, bins, counts } = axes[row];
        const place = (bins * (values[at + column] - range[0])) / (range[1] - range[0]);
        places[row] = place >= 0 && place < bins ? place : -1;
        if (places[row] < 0) continue;
        counts[row][places[row]]++;
        for (let k = 0; k < row; k++) {
          if (places[k] >= 0) counts[k][(bins - 1 - places[row]) * axes[k].bins + places[k]]++;
        }
      }
    }
  }

  /**
   * Draws the plot, and returns in words what it shows and what it leaves out.
   * @param {HTMLCanvasElement} canvas
   */
  draw(canvas) {
    const size = canvas.clientWidth;
    canvas.width = canvas.height = Math.round(size * devicePixelRatio);
    const pen = contextOf(canvas.getContext("2d"));
    const style = getComputedStyle(canvas);
    const [accent, soft] = ["--accent", "--soft"].map((name) => style.getPropertyValue(name));
    pen.scale(devicePixelRatio, devicePixelRatio);
    const axes = this.#axes.slice(
      0,
      Math.max(2, Math.floor((size - 2 * NAME_ROOM) / (LEAST_SIDE + GAP))),
    );
    const { side, left, marks, slanted, below } = this.#layOut(pen, axes, size);
    const names = axes.map(({ column }) => this.#variables[column]);
    axes.forEach((axis, row) =>
      axis.counts.forEach((counts, k) => {
        pen.save();
        pen.translate(left + k * (side + GAP), EDGE + row * (side + GAP));
        pen.fillStyle = accent;
        if (k === row) drawBars(pen, counts, side);
        else this.#drawShades(pen, counts, axes[k], axis, side);
        pen.strokeStyle = pen.fillStyle = soft;
        pen.lineWidth = 0.5;
        pen.strokeRect(0, 0, side, side);
        markBelow(pen, marks[k], side, row === axes.length - 1, slanted);
        if (k < row || axes.length === 1)
          markBeside(pen, marks[row || marks.length - 1], side, k === 0);
        pen.font = NAME_FONT;
        pen.textAlign = "center";
        if (row === axes.length - 1)
          pen.fillText(names[k] + marks[k].offset, side / 2, side + below - 5, side);
        pen.rotate(-Math.PI / 2);
        if (k === 0 && row > 0)
          pen.fillText(names[row] + marks[row].offset, -side / 2, 13 - left, side);
        if (axes.length === 1) pen.fillText("density", -side / 2, 13 - left);
        pen.restore();
      }),
    );
    return { description: `Corner plot of ${names.join(", ")}`, leftOut: this.#leftOut(axes) };
  }

  /**
   * Chooses the ticks, and makes room for their labels. A lone axis gets a second set for density.
   * @param {CanvasRenderingContext2D} pen
   * @param {Axis[]} axes
   * @param {number} size
   */
  #layOut(pen, axes, size) {
    const rough = (size - 2 * NAME_ROOM) / axes.length - GAP;
    const most = 4 + Math.floor(rough / 100);
    const marks = axes.map(({ range, whole }) => ticksOf(range, most, whole));
    pen.font = TICK_FONT;
    /** @param {Ticks} one */
    const widthOf = ({ ticks }) =>
      Math.max(0, ...ticks.map(({ label }) => pen.measureText(label).width));
    const slanted = marks.some(
      (one) =>
        (widthOf(one) + 8) * one.ticks.length > rough ||
        (axes.length > 1 &&
          one.ticks.some(
            ({ share }) => 2 * rough * Math.min(share, 1 - share) + GAP < widthOf(one),
          )),
    );
    const below = NAME_ROOM + (slanted ? 0.71 * Math.max(...marks.map(widthOf)) + 4 : 10);
    if (axes.length === 1) {
      const [{ range, bins, counts }] = axes;
      const peak = (Math.max(1, ...counts[0]) / this.#total / (range[1] - range[0])) * bins;
      marks.push(ticksOf([0, HEADROOM * peak], most, false));
    }
    // Labels of the usual lengths share a margin, so that a slider does not shake the picture.
    const left = NAME_ROOM + Math.max(USUAL_LABEL, ...marks.slice(1).map(widthOf));
    const side = (size - Math.max(left, below) - EDGE + GAP) / axes.length - GAP;
    return { side, left, marks, slanted, below };
  }

  /** @param {Axis[]} axes */
  #leftOut(axes) {
    const notes = axes.flatMap(({ column, counts }, row) => {
      const outside = 1 - counts[row].reduce((sum, count) => sum + count) / this.#total;
      return outside < NOTABLE_SHARE
        ? []
        : `${Math.round(100 * outside)}% of ${this.#variables[column]} is off its axis, or undefined.`;
    });
    if (axes.length < this.#variables.length) {
      notes.unshift(
        `Showing the first ${axes.length} columns that vary, of ${this.#variables.length}. The download has them all.`,
      );
    }
    return notes.join(" ");
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Float64Array} counts
   * @param {Axis} across
   * @param {Axis} up
   * @param {number} side
   */
  #drawShades(pen, counts, across, up, side) {
    const tile = contextOf(this.#tile.getContext("2d"));
    const image = tile.createImageData(across.bins, up.bins);
    const most = counts.reduce((a, b) => Math.max(a, b), 1);
    counts.forEach((count, cell) => (image.data[4 * cell + 3] = 255 * (count / most) ** 0.4));
    tile.putImageData(image, 0, 0);
    tile.globalCompositeOperation = "source-in";
    tile.fillStyle = pen.fillStyle;
    tile.fillRect(0, 0, BINS, BINS);
    pen.imageSmoothingEnabled = !across.whole && !up.whole;
    pen.drawImage(this.#tile, 0, 0, across.bins, up.bins, 0, 0, side, side);
  }
}

/**
 * @template T
 * @param {T | null} context
 */
function contextOf(context) {
  if (!context) throw new Error("this browser cannot draw on a canvas");
  return context;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Float64Array} counts
 * @param {number} side
 */
function drawBars(pen, counts, side) {
  const scale = side / (HEADROOM * Math.max(1, ...counts));
  pen.beginPath();
  pen.moveTo(0, side);
  counts.forEach((count, bin) => {
    pen.lineTo((bin * side) / counts.length, side - scale * count);
    pen.lineTo(((bin + 1) * side) / counts.length, side - scale * count);
  });
  pen.lineTo(side, side);
  pen.globalAlpha = 0.8;
  pen.fill();
  pen.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Ticks} marks
 * @param {number} side
 * @param {boolean} labelled
 * @param {boolean} slanted
 */
function markBelow(pen, { ticks }, side, labelled, slanted) {
  pen.textAlign = slanted ? "right" : "center";
  for (const { share, label } of ticks) {
    pen.fillRect(share * side - 0.5, side, 1, 4);
    if (!labelled) continue;
    pen.save();
    pen.translate(share * side + (slanted ? 4 : 0), side + (slanted ? 13 : 17));
    pen.rotate(slanted ? -Math.PI / 4 : 0);
    pen.fillText(label, 0, 0);
    pen.restore();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Ticks} marks
 * @param {number} side
 * @param {boolean} labelled
 */
function markBeside(pen, { ticks }, side, labelled) {
  pen.textAlign = "right";
  for (const { share, label } of ticks) {
    pen.fillRect(-4, (1 - share) * side - 0.5, 4, 1);
    if (labelled) pen.fillText(label, -7, (1 - share) * side + 4);
  }
}
