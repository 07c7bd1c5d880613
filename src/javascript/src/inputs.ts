import { PsdFluxError } from "./errors.js";

/** The values of a family's inputs, by name. */
export type Given = Readonly<Record<string, number>>;

/** A family's inputs, each with its least and greatest value. */
export type Inputs = Readonly<Record<string, readonly [number, number]>>;

/**
 * Returns a value in range for each input, or nothing if there are no inputs. One that is not given
 * keeps its earlier value. The check is made here so that a wrong value does not end a stream.
 */
export function checked(inputs: Inputs, given: Given = {}, earlier?: Given): Given | undefined {
  if (typeof given !== "object") throw wrong(`give an object of the inputs' values, not ${given}`);
  const values = new Map(Object.entries({ ...earlier, ...given }));
  const ranges = Object.entries(inputs).map(([name, [low, high]]) => {
    return { name, low, high, text: `${name} in [${low}, ${high}]` };
  });
  for (const name of values.keys()) {
    if (Object.hasOwn(inputs, name)) continue;
    const known = ranges.map(({ text }) => text).join(" and ");
    throw wrong(
      `"${name}" is not an input; the model ${known ? `takes ${known}` : "has no inputs"}`,
    );
  }
  const entries = ranges.map(({ name, low, high, text }) => {
    const value = values.get(name);
    if (value === undefined) throw wrong(`the model needs a value for ${text}`);
    if (typeof value !== "number") throw wrong(`${name} is a ${typeof value}; give ${text}`);
    if (value >= low && value <= high) return [name, value] as const;
    throw wrong(`${name} = ${value} is out of range; give ${text}`);
  });
  return entries.length > 0 ? Object.freeze(Object.fromEntries(entries)) : undefined;
}

export function same(one: Given = {}, other: Given = {}): boolean {
  return Object.entries(one).every(([name, value]) => other[name] === value);
}

function wrong(message: string): PsdFluxError {
  return new PsdFluxError("bad-request", message);
}
