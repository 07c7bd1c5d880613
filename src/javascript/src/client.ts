import { PsdFluxError } from "./errors.js";
import { checked, type Given, type Inputs } from "./inputs.js";
import type { Batch, Ready, Report } from "./messages.js";
import { Session, type Source } from "./session.js";
import type { Endpoint } from "./socket.js";

const LONG_MAX = 2n ** 63n - 1n;

export interface ClientOptions {
  token?: string;
  /** Milliseconds to wait for a sample, over all attempts. A minute by default. */
  timeout?: number;
  /** Hears of a rough fit, and of trouble that does not end a stream. `console.warn` by default. */
  onWarning?: (warning: string) => void;
}

export interface StreamOptions {
  /** Any 64-bit integer. By default one is drawn below 2^53. */
  seed?: number | bigint;
  /** The index of the first sample. */
  start?: number | bigint;
  /** How many samples the stream has. By default it has no end. */
  limit?: number | bigint;
  correct?: "reject" | "weight";
  /** A value for each of a family's inputs. */
  given?: Given;
  /** How many samples the server may run ahead of the reader. 65,536 by default. */
  credit?: number;
  /** Closes the socket, and ends the stream with the signal's reason. */
  signal?: AbortSignal;
}

/** Batches of samples. It connects at the first, and leaving a `for await` closes the socket. */
export interface Stream extends AsyncGenerator<Batch, void, undefined> {
  readonly seed: bigint;
  /** The names of the numbers in a row. */
  readonly columns: readonly string[];
  /**
   * Changes some or all of a family's inputs, for every batch that is asked for from now on. The
   * `start` of the first such batch is the first sample that follows them.
   */
  give(values: Given): void;
}

/** A model on a server. */
export interface Model {
  readonly id: string;
  readonly variables: readonly string[];
  /** A family's inputs, and otherwise none. */
  readonly inputs: Inputs;
  readonly report: Report;
  /** Gives a family's report at these values. Its `report` covers the worst value found. */
  reportAt(given: Given, options?: { signal?: AbortSignal }): Promise<Report>;
  stream(options?: StreamOptions): Stream;
}

/** A psdflux server. Each call resumes after a dropped connection, a restart or `busy`. */
export class Client {
  readonly #endpoint: Endpoint;

  constructor(server: string | URL = "http://127.0.0.1:8080", options: ClientOptions = {}) {
    const { token, timeout = 60_000, onWarning = console.warn } = options;
    const address = String(server);
    if (!/^(http|ws)s?:\/\/[^/?#][^?#]*$/i.test(address) || !URL.canParse(address)) {
      throw wrong(`a server's address looks like http://127.0.0.1:8080, but got ${address}`);
    }
    if (typeof timeout !== "number" || !(timeout > 0)) {
      throw wrong(`timeout must be a positive number of milliseconds, but is ${timeout}`);
    }
    if (token !== undefined && !/^[ -~]+$/.test(token)) {
      throw wrong("a token must be printable ASCII, with no line break");
    }
    const url = `${address.replace(/^http/i, "ws").replace(/\/$/, "")}/v1/stream`;
    this.#endpoint = { url, token, timeout, onWarning };
  }

  /** Looks up a model by its file's stem or its id. */
  async model(name: string, options: { signal?: AbortSignal } = {}): Promise<Model> {
    if (typeof name !== "string") throw wrong(`a model's name must be a string, but is ${name}`);
    return this.#load({ model: name }, options.signal);
  }

  /** Has the server fit a problem, given as YAML text or as an object. */
  async fit(problem: string | object, options: { signal?: AbortSignal } = {}): Promise<Model> {
    const text = typeof problem === "string" ? problem : JSON.stringify(problem, plain);
    return this.#load({ problem: text }, options.signal);
  }

  async #load(source: Source, signal: AbortSignal | undefined): Promise<Model> {
    const endpoint = this.#endpoint;
    const { model, variables, report } = await lookUp(endpoint, source, undefined, signal);
    const inputs = report.inputs ?? {};
    report.warnings.forEach((warning) => endpoint.onWarning(warning));
    const known = { ...source, model, report };
    return {
      id: model,
      variables,
      inputs: structuredClone(inputs),
      report: structuredClone(report),
      reportAt: async (given, options = {}) => {
        const ready = await lookUp(endpoint, known, checked(inputs, given), options.signal);
        return ready.reportAtGiven ?? ready.report;
      },
      stream: (options = {}) => stream(endpoint, known, variables, inputs, options),
    };
  }
}

async function lookUp(
  endpoint: Endpoint,
  source: Source,
  given: Given | undefined,
  signal: AbortSignal | undefined,
): Promise<Ready> {
  const session = new Session(
    endpoint,
    source,
    { seed: 0n, start: 0n, limit: 0n, given },
    0,
    signal,
  );
  await session.batches().next();
  // An empty stream cannot end well without it.
  return session.ready as Ready;
}

function stream(
  endpoint: Endpoint,
  source: Source,
  variables: string[],
  inputs: Inputs,
  options: StreamOptions,
): Stream {
  const { seed = Math.floor(Math.random() * 2 ** 53), start = 0, limit, correct } = options;
  const position = {
    seed: whole("seed", seed, -LONG_MAX - 1n),
    start: whole("start", start, 0n),
    limit: limit === undefined ? undefined : whole("limit", limit, 0n),
    correct,
    given: checked(inputs, options.given),
  };
  const credit = Number(whole("credit", options.credit ?? 65_536, 1n));
  const session = new Session(endpoint, source, position, credit, options.signal);
  const give = (values: Given): void => {
    session.wanted = checked(inputs, values, session.wanted);
  };
  const columns = correct === "weight" ? [...variables, "logWeight"] : variables;
  return Object.assign(session.batches(), { seed: position.seed, columns, give });
}

function whole(name: string, value: number | bigint, least: bigint): bigint {
  if (typeof value !== "bigint" && !Number.isSafeInteger(value)) {
    throw wrong(`${name} must be an integer, and a bigint from 2^53 on, but is ${value}`);
  }
  if (value < least || value > LONG_MAX) {
    throw wrong(`${name} must be from ${least} to ${LONG_MAX}, but is ${value}`);
  }
  return BigInt(value);
}

// JSON.stringify would drop a function, write null for Infinity, and make a typed array an object.
function plain(key: string, value: unknown): unknown {
  if (typeof value === "function") {
    throw new PsdFluxError(
      "bad-problem",
      `${key} is a function; write it as a formula, in a string`,
    );
  }
  if (value === Infinity) return "inf";
  if (value === -Infinity) return "-inf";
  if (typeof value === "bigint") return String(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}

function wrong(message: string): PsdFluxError {
  return new PsdFluxError("bad-request", message);
}
