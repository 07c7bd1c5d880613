const STEPS = 200;
// A positive range whose ends differ by this factor gets a logarithmic slider.
const LOGARITHMIC_RATIO = 100;

/** Returns a round value at a share of the way along a range. The ends are exact. */
function valueAt(share, [low, high]) {
  if (share <= 0 || share >= 1) return share <= 0 ? low : high;
  const logarithmic = low > 0 && high >= LOGARITHMIC_RATIO * low;
  const at = (t) => (logarithmic ? low ** (1 - t) * high ** t : low + t * (high - low));
  const unit = 10 ** Math.floor(Math.log10(at(share) - at(share - 1 / STEPS)));
  const round = Number((Math.round(at(share) / unit) * unit).toPrecision(15));
  return Math.min(high, Math.max(low, Number.isFinite(round) ? round : at(share)));
}

/** Fills a box with a slider for each input, and returns a function that reads their values. */
export function showSliders(box, inputs, onMove) {
  const rows = Object.entries(inputs).map(([name, range], k) => {
    const id = `input-${k}`;
    const label = Object.assign(document.createElement("label"), { textContent: name, htmlFor: id });
    const slider = Object.assign(document.createElement("input"), { id, type: "range", min: 0, max: STEPS, value: STEPS / 2 });
    const shown = document.createElement("span");
    const read = () => valueAt(slider.valueAsNumber / STEPS, range);
    const show = () => slider.setAttribute("aria-valuetext", (shown.textContent = read()));
    slider.oninput = () => {
      show();
      onMove();
    };
    show();
    return { name, read, parts: [label, slider, shown] };
  });
  box.replaceChildren(...rows.flatMap(({ parts }) => parts));
  box.hidden = rows.length === 0;
  return () => Object.fromEntries(rows.map(({ name, read }) => [name, read()]));
}
