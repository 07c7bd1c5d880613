/** @import { Values } from "./messages.js" */

/**
 * What the page shows. It has one of an example's name, a served model's id and a problem's text.
 * @typedef {{ example?: string, model?: string, problem?: string }} Source
 * @typedef {Source & { correct: boolean, given: Values }} State
 */

// Browsers take more, but what carries a link seldom does.
export const LONGEST_LINK = 100_000;
// Browsers refuse to change the address many times a second.
const QUIET_MILLISECONDS = 400;
const DRAFT = "psdflux-draft";
const LAST_FRAGMENT = "psdflux-last-fragment";
const TOO_LONG = "#unshared";

/** @type {State | undefined} */
let pending;
let timer = 0;

/**
 * Returns the part of an address after the page, which a browser sends to no server.
 * @param {State} state
 */
export function fragmentOf({ correct, given, ...source }) {
  const keys = new URLSearchParams(source);
  if (correct) keys.set("correct", "reject");
  for (const [name, value] of Object.entries(given)) keys.set(`given.${name}`, String(value));
  // Programs that find links in text drop a final full stop, and take stars for emphasis.
  return `#${keys.toString().replaceAll("*", "%2A").replace(/[.]$/, "%2E")}`;
}

/** A reload opens the address that it began with. This carries over any change made since. */
export function keepAddressOverReloads() {
  const [load] = performance.getEntriesByType("navigation");
  withStorage((storage) => {
    const last = storage.getItem(LAST_FRAGMENT);
    storage.removeItem(LAST_FRAGMENT);
    if (last && load instanceof PerformanceNavigationTiming && load.type === "reload")
      history.replaceState(null, "", last);
  });
  window.onpagehide = () => withStorage((storage) => storage.setItem(LAST_FRAGMENT, location.hash));
}

/**
 * Returns what the address asks for, with any edit that had not reached it before a reload.
 * @returns {State}
 */
export function recall() {
  clearTimeout(timer);
  pending = undefined;
  const draft = withStorage((storage) => JSON.parse(storage.getItem(DRAFT) ?? "null"));
  if (draft?.fragment === location.hash) {
    remember(draft.state);
    return draft.state;
  }
  const keys = new URLSearchParams(location.hash.slice(1));
  const kind = ["problem", "model", "example"].find((key) => keys.has(key));
  const values = [...keys].filter(([key, value]) => key.startsWith("given.") && value !== "");
  return {
    ...(kind && { [kind]: keys.get(kind) }),
    correct: keys.get("correct") === "reject",
    given: Object.fromEntries(
      values.map(([key, value]) => [key.slice("given.".length), Number(value)]),
    ),
  };
}

/**
 * Keeps a state for a reload at once, and in the address when the changes pause.
 * @param {State} state
 */
export function remember(state) {
  pending = state;
  keepDraft(state);
  clearTimeout(timer);
  timer = setTimeout(flush, QUIET_MILLISECONDS);
}

/** Brings the address up to date, and returns whether it holds the whole state. */
export function flush() {
  if (pending) {
    const fragment = fragmentOf(pending);
    const fits = fragment.length <= LONGEST_LINK;
    history.replaceState(null, "", fits ? fragment : TOO_LONG);
    if (fits) withStorage((storage) => storage.removeItem(DRAFT));
    else keepDraft(pending);
    pending = undefined;
  }
  return location.hash !== TOO_LONG;
}

/** @param {State} state */
function keepDraft(state) {
  withStorage((storage) =>
    storage.setItem(DRAFT, JSON.stringify({ fragment: location.hash, state })),
  );
}

/**
 * Storage may be forbidden or full, and the page then makes do with the address.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}
