import { PsdFluxError } from "./errors.js";
import type { Given, Inputs } from "./inputs.js";

/** How well a model fits. */
export interface Report {
  status: "converged" | "rough";
  warnings: string[];
  /** Only in a family. */
  inputs?: Inputs;
  /** The values at which the figures hold. Without them, a family's cover the worst value found. */
  given?: Given;
  [key: string]: unknown;
}

/** Consecutive samples. */
export interface Batch {
  /** The index of the first. */
  start: bigint;
  /** How many there are. */
  size: number;
  /** One row after another, each with a number for each of the stream's `columns`. */
  values: Float64Array;
  /** In a family, the values of the inputs that they follow. */
  given?: Given;
}

/** Its `seed` is left out, since `JSON.parse` rounds it. */
export interface Ready {
  type: "ready";
  model: string;
  variables: string[];
  columns: string[];
  report: Report;
  reportAtGiven?: Report;
}

export type Message =
  | Ready
  | { type: "frame"; bytes: ArrayBuffer }
  | { type: "progress" | "pong" | "evaluate" | "complete" }
  | { type: "given"; values: Given }
  | { type: "warning"; message: string }
  | { type: "error"; code: string; message: string };

const INDEX_BYTES = 8;

/** Writes JSON with each `bigint` as bare digits, and no undefined members. */
export function encode(
  message: Record<string, string | number | bigint | Given | undefined>,
): string {
  const members = Object.entries(message)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `"${key}":${typeof value === "bigint" ? value : JSON.stringify(value)}`);
  return `{${members.join(",")}}`;
}

export function decode(data: string | ArrayBuffer | null): Message {
  if (data === null) return { type: "pong" };
  if (typeof data !== "string") return { type: "frame", bytes: data };
  try {
    return { ...JSON.parse(data) } as Message;
  } catch {
    throw new PsdFluxError("internal", "the server sent text that is not JSON");
  }
}

export function decodeBatch(frame: ArrayBuffer, columns: number): Batch {
  const size = (frame.byteLength - INDEX_BYTES) / (Float64Array.BYTES_PER_ELEMENT * columns);
  if (!Number.isInteger(size) || size < 1) {
    throw new PsdFluxError("internal", `the server sent a bad frame of ${frame.byteLength} bytes`);
  }
  const view = new DataView(frame);
  // A typed array over the frame would take the machine's byte order.
  const values = new Float64Array(size * columns);
  for (let k = 0; k < values.length; k++) values[k] = view.getFloat64(INDEX_BYTES + 8 * k, true);
  return { start: view.getBigInt64(0, true), size, values };
}
