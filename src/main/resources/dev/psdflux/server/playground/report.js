/** @import { Ready, Report } from "./messages.js" */
import { element, page, whole } from "./page.js";

// The most decimals that a double's logarithm is worth.
const MOST_DECIMALS = 8;

/** @param {Report} report */
function logIntegralOf({ logIntegral, logIntegralError }) {
  const decimals = Math.min(MOST_DECIMALS, Math.max(0, -Math.floor(Math.log10(logIntegralError))));
  return `${logIntegral.toFixed(decimals)} ± ${logIntegralError.toFixed(decimals)}`;
}

/**
 * Shows how far the samples can be trusted, and what the fit cost.
 * @param {Ready} ready
 */
export function showReport({ report, seed }) {
  // A family's figures are those of the worst value found, and it has no one integral.
  const worst = report.inputs ? ", at worst" : "";
  const figures = [[`Hellinger distance${worst}`, report.hellinger.toPrecision(2)]];
  if (!report.inputs) figures.push(["Log integral", logIntegralOf(report)]);
  for (const [name, [low, high]] of Object.entries(report.inputs ?? {})) {
    figures.push([`Fitted for ${name}`, `${low} to ${high}`]);
  }
  if (report.acceptanceRate) {
    figures.push([
      `Accepted when correcting${worst}`,
      `${Number((100 * report.acceptanceRate).toPrecision(2))}%`,
    ]);
  }
  if (report.data?.rows && report.data.columns) {
    const columns = report.data.columns.join(", ");
    figures.push(["Data read", `${whole(report.data.rows)} rows of ${columns}`]);
  }
  figures.push(["Evaluations", whole(report.evaluations)], ["Seed", String(seed)]);
  page.verdict.textContent = page.verdict.className = report.status;
  page.figures.replaceChildren(
    ...figures.flatMap(([name, value]) => [element("dt", name), element("dd", value)]),
  );
  page.warnings.replaceChildren();
  report.warnings.forEach(showWarning);
  page.report.hidden = false;
}

/** @param {string} message */
export function showWarning(message) {
  if (![...page.warnings.children].some((item) => item.textContent === message)) {
    page.warnings.append(element("li", message));
  }
}
