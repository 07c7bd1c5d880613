import { page } from "./page.js";

/**
 * Selects the word that an error's message points at, if it names a place.
 * @param {string} message
 */
export function pointAtError(message) {
  const place = /^the (problem|program), line (\d+), column (\d+)/.exec(message);
  if (!place) return;
  const [line, column] = [Number(place[2]), Number(place[3])];
  const text = page.problem.value;
  // A program counts its lines and columns from the start of its block under `stan: |`.
  const block = /^["']?stan["']? *: *\|[-+]?[ \t]*(?:#.*)?\n(?: *\n)*( +)/m.exec(text);
  if (place[1] === "problem") select(line, column);
  else if (block)
    select(text.slice(0, block.index).split("\n").length + line, block[1].length + column);
}

/**
 * @param {number} line
 * @param {number} column
 */
function select(line, column) {
  const editor = page.problem;
  const from = editor.value
    .split("\n", line - 1)
    .reduce((sum, text) => sum + text.length + 1, column - 1);
  const word = /^[\p{L}\p{N}_]+/u.exec(editor.value.slice(from));
  editor.ariaInvalid = "true";
  editor.setSelectionRange(from, from + (word?.[0].length ?? 1));
  editor.focus();
  // A selection is not scrolled into view. Lines are taken to be of one height.
  editor.scrollTop =
    (editor.scrollHeight * (line - 0.5)) / editor.value.split("\n").length -
    editor.clientHeight / 2;
}
