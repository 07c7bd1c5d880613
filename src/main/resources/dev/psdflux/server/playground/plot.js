const BINS = 96;
const MOST_AXES = 6;
const FIRST_ROWS = 500;
const MARGIN = { left: 72, bottom: 46, top: 6, right: 10 };
const GAP = 8;
// An axis zooms in once the samples fill less than this share of it.
const LEAST_FILL = 0.2;

/** Returns a range that holds nearly all the values, but is not ruled by a heavy tail. */
function rangeOf(values) {
  values.sort();
  const at = (share) => values[Math.floor(share * (values.length - 1))];
  const reach = 4 * (at(0.75) - at(0.25)) || Infinity;
  const low = Math.max(at(0.001), at(0.25) - reach);
  const high = Math.min(at(0.999), at(0.75) + reach);
  const pad = 0.06 * (high - low) || 1;
  return [low - pad, high + pad];
}

/** Keeps an earlier range if it can, so that the picture moves and its axes do not. */
function steadied([low, high], earlier) {
  if (!earlier) return [low, high];
  // A range has a margin, and is itself an estimate.
  const slack = 0.1 * (high - low);
  const kept = [low + slack < earlier[0] ? low : earlier[0], high - slack > earlier[1] ? high : earlier[1]];
  return high - low < LEAST_FILL * (kept[1] - kept[0]) ? [low, high] : kept;
}

/** Returns round positions in a range, each with a label that tells it from its neighbours. */
function ticksOf([low, high], most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most);
  const ticks = [];
  for (let i = 0; i <= most; i++) {
    const value = (Math.ceil(low / step) + i) * step;
    const share = (value - low) / (high - low);
    const number = Number(value.toPrecision(14));
    const label = number !== 0 && (step >= 1e5 || step < 1e-4) ? number.toExponential() : String(number);
    if (share > 0.06 && share < 0.94) ticks.push({ share, label });
  }
  return ticks;
}

/** Histograms of each variable and of each pair, which fill as samples arrive. */
export class CornerPlot {
  #variables;
  #first = [];
  #axes = [];
  #names = [];
  #ranges = [];
  #counts = [];
  #tile = new OffscreenCanvas(BINS, BINS);
  #earlierRanges;

  /** `earlier` is the plot that this one replaces, when a family's inputs have changed. */
  constructor(variables, earlier) {
    this.#variables = variables;
    this.#earlierRanges = new Map(earlier?.#axes.map((axis, k) => [axis, earlier.#ranges[k]]));
  }

  /** Whether enough samples have come to choose the axes. */
  get started() {
    return !this.#first;
  }

  get description() {
    return `Corner plot of ${this.#names.join(", ")}`;
  }

  get leftOut() {
    const [shown, all] = [this.#axes.length, this.#variables.length];
    return shown < all ? `Showing the first ${shown} columns that vary, of ${all}. The download has them all.` : "";
  }

  /** Counts samples, given row by row. The first ones fix the axes and their ranges. */
  add(values) {
    if (this.started) return this.#count(values);
    const width = this.#variables.length;
    for (let at = 0; at < values.length; at += width) this.#first.push(values.subarray(at, at + width));
    if (this.#first.length < FIRST_ROWS) return;
    for (let axis = 0; axis < width && this.#axes.length < MOST_AXES; axis++) {
      const numbers = Float64Array.from(this.#first, (row) => row[axis]).filter(Number.isFinite);
      if (numbers.some((number) => number !== numbers[0])) this.#addAxis(axis, steadied(rangeOf(numbers), this.#earlierRanges.get(axis)));
    }
    this.#first.forEach((row) => this.#count(row));
    this.#first = null;
  }

  #addAxis(axis, range) {
    const row = this.#axes.push(axis) - 1;
    this.#names.push(this.#variables[axis]);
    this.#ranges.push(range);
    this.#counts.push(Array.from({ length: row + 1 }, (_, k) => new Float64Array(k === row ? BINS : BINS * BINS)));
  }

  #count(values) {
    const bins = new Int32Array(this.#names.length);
    for (let at = 0; at < values.length; at += this.#variables.length) {
      for (let row = 0; row < bins.length; row++) {
        const range = this.#ranges[row];
        const place = (BINS * (values[at + this.#axes[row]] - range[0])) / (range[1] - range[0]);
        bins[row] = place >= 0 && place < BINS ? place : -1;
        if (bins[row] < 0) continue;
        this.#counts[row][row][bins[row]]++;
        for (let k = 0; k < row; k++) {
          if (bins[k] >= 0) this.#counts[row][k][(BINS - 1 - bins[row]) * BINS + bins[k]]++;
        }
      }
    }
  }

  draw(canvas) {
    if (!this.started) return;
    const size = canvas.clientWidth;
    canvas.width = canvas.height = Math.round(size * devicePixelRatio);
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const colour = (name) => style.getPropertyValue(name);
    pen.scale(devicePixelRatio, devicePixelRatio);
    const count = this.#names.length;
    const side = (size - MARGIN.left - MARGIN.right + GAP) / count - GAP;
    const place = (k) => k * (side + GAP);
    this.#counts.forEach((cells, row) =>
      cells.forEach((counts, k) => {
        pen.save();
        pen.translate(MARGIN.left + place(k), MARGIN.top + place(row));
        pen.fillStyle = colour("--accent");
        if (k === row) this.#drawBars(pen, counts, side);
        else this.#drawShades(pen, counts, side);
        pen.strokeStyle = colour("--line");
        pen.strokeRect(0, 0, side, side);
        pen.fillStyle = colour("--soft");
        if (row === count - 1) this.#labelBelow(pen, k, side);
        if (k === 0 && row > 0) this.#labelBeside(pen, row, side);
        pen.restore();
      }),
    );
  }

  #drawBars(pen, counts, side) {
    const scale = (0.92 * side) / Math.max(1, ...counts);
    pen.beginPath();
    pen.moveTo(0, side);
    counts.forEach((count, bin) => {
      pen.lineTo((bin * side) / BINS, side - scale * count);
      pen.lineTo(((bin + 1) * side) / BINS, side - scale * count);
    });
    pen.lineTo(side, side);
    pen.globalAlpha = 0.8;
    pen.fill();
    pen.globalAlpha = 1;
  }

  #drawShades(pen, counts, side) {
    const tile = this.#tile.getContext("2d");
    const image = tile.createImageData(BINS, BINS);
    const most = counts.reduce((a, b) => Math.max(a, b), 1);
    counts.forEach((count, cell) => (image.data[4 * cell + 3] = 255 * (count / most) ** 0.4));
    tile.putImageData(image, 0, 0);
    tile.globalCompositeOperation = "source-in";
    tile.fillStyle = pen.fillStyle;
    tile.fillRect(0, 0, BINS, BINS);
    pen.drawImage(this.#tile, 0, 0, side, side);
  }

  #labelBelow(pen, axis, side) {
    pen.textAlign = "center";
    pen.font = "12px system-ui, sans-serif";
    let taken = -Infinity;
    for (const { share, label } of ticksOf(this.#ranges[axis], side > 180 ? 7 : 5)) {
      pen.fillRect(share * side, side, 1, 4);
      const half = pen.measureText(label).width / 2 + 2;
      if (share * side - half < taken) continue;
      taken = share * side + half;
      pen.fillText(label, share * side, side + 17);
    }
    pen.font = "600 14px system-ui, sans-serif";
    pen.fillText(this.#names[axis], side / 2, side + 38, side);
  }

  #labelBeside(pen, axis, side) {
    pen.textAlign = "right";
    pen.font = "12px system-ui, sans-serif";
    for (const { share, label } of ticksOf(this.#ranges[axis], side > 180 ? 7 : 5)) {
      pen.fillRect(-4, (1 - share) * side, 4, 1);
      pen.fillText(label, -7, (1 - share) * side + 4, 44);
    }
    pen.rotate(-Math.PI / 2);
    pen.textAlign = "center";
    pen.font = "600 14px system-ui, sans-serif";
    pen.fillText(this.#names[axis], -side / 2, -57, side);
  }
}
