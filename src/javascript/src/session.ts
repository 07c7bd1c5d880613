import { Deadline } from "./deadline.js";
import { Interrupted, PsdFluxError } from "./errors.js";
import { type Given, same } from "./inputs.js";
import { decode, decodeBatch, encode } from "./messages.js";
import type { Batch, Message, Ready, Report } from "./messages.js";
import { type Endpoint, Socket } from "./socket.js";

/** The model to stream. With a report, no model of another report is accepted. */
export interface Source {
  model?: string;
  problem?: string;
  report?: Report;
}

/** All that an `open` needs to say to continue a stream. */
export interface Position {
  seed: bigint;
  start: bigint;
  limit?: bigint;
  correct?: string;
  given?: Given;
}

/** The protocol for one stream, over as many connections as it takes. */
export class Session {
  ready: Ready | undefined;
  /** The values that the position takes when the caller next asks for a batch. */
  wanted: Given | undefined;
  readonly #deadline: Deadline;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly source: Source,
    readonly position: Position,
    private readonly credit: number,
    private readonly signal: AbortSignal = new AbortController().signal,
  ) {
    this.#deadline = new Deadline(endpoint.timeout);
    this.wanted = position.given;
  }

  async *batches(): AsyncGenerator<Batch, void, undefined> {
    let fit = this.source.model === undefined;
    this.position.given = this.wanted;
    for (;;) {
      this.signal.throwIfAborted();
      const socket = await Socket.open(this.endpoint, this.#open(fit));
      // The caller may abort between batches, and never come back.
      const close = (): void => socket.close();
      this.signal.addEventListener("abort", close);
      let interruption: Interrupted;
      try {
        const ready = await this.#awaitReady(socket, fit);
        fit = !ready;
        if (!ready) continue;
        if (yield* this.#read(socket, ready.columns.length)) return;
        continue;
      } catch (failure) {
        if (!(failure instanceof Interrupted)) throw failure;
        interruption = failure;
      } finally {
        this.signal.removeEventListener("abort", close);
        close();
      }
      if (this.ready && this.position.limit === 0n) return;
      await this.#deadline.backOff(interruption, this.signal);
    }
  }

  #open(fit: boolean): string {
    const what = fit ? { problem: this.source.problem } : { model: this.source.model };
    return encode({ type: "open", format: "f64", credit: this.credit, ...what, ...this.position });
  }

  /** Gives nothing if the server has lost the model, and the problem can bring it back. */
  async #awaitReady(socket: Socket, fit: boolean): Promise<Ready | undefined> {
    const canRefit = !fit && this.source.problem !== undefined;
    let fitting = false;
    for (;;) {
      const { left, timeout } = this.#deadline;
      // One stage of a costly fit can outlast the timeout, and the server limits a fit's time
      // itself. So a fit goes on for as long as the server answers pings.
      const milliseconds = fitting ? timeout : fit ? left : this.#patience();
      const message = await this.#receive(socket, milliseconds, fitting);
      if (message.type === "progress" || (fitting && ["pong", "ready"].includes(message.type))) {
        // The clock stops but is not reset, so a fit that is always cut off still ends.
        fitting = true;
        this.#deadline.left = left;
      }
      if (message.type === "ready") return this.#confirm(message);
      if (message.type === "error" && message.code === "unknown-model" && canRefit) return;
      if (message.type === "frame") {
        throw new PsdFluxError("internal", "the server sent samples before `ready`");
      }
      if (message.type === "evaluate") {
        throw new PsdFluxError("bad-problem", "this client cannot lend a remote density");
      }
      this.#surface(message);
    }
  }

  #confirm(ready: Ready): Ready {
    const { model, report } = this.source;
    if (report && JSON.stringify([model, report]) !== JSON.stringify([ready.model, ready.report])) {
      throw new PsdFluxError(
        "bad-model",
        `the server now has another model in place of ${model}, so the stream cannot resume`,
      );
    }
    this.ready = ready;
    return ready;
  }

  /** Returns false if a change came too late for this connection. */
  async *#read(socket: Socket, columns: number): AsyncGenerator<Batch, boolean, undefined> {
    let owed = this.credit;
    for (;;) {
      const message = await this.#receive(socket, this.#patience());
      if (message.type === "frame") {
        const batch = decodeBatch(message.bytes, columns);
        this.#advance(batch);
        owed -= batch.size;
        this.#deadline.reset();
        const { given } = this.position;
        yield given ? { ...batch, given } : batch;
        if (!same(this.wanted, given) && this.position.limit !== 0n) {
          this.position.given = this.wanted;
          const dropped = await this.#change(socket, columns);
          if (dropped === undefined) return false;
          owed -= dropped;
        }
        if (owed <= this.credit / 2) {
          socket.send(encode({ type: "request", n: this.credit - owed }));
          owed = this.credit;
        }
      } else if (message.type !== "complete") {
        this.#surface(message);
      } else if (this.position.limit) {
        throw new PsdFluxError(
          "bad-request",
          `the stream ended ${this.position.limit} samples early`,
        );
      } else {
        return true;
      }
    }
  }

  /**
   * Takes the server back to the position, with its new values, and counts the samples that had run
   * ahead. Gives nothing if those reached the end of the stream.
   */
  async #change(socket: Socket, columns: number): Promise<number | undefined> {
    const { start, given } = this.position;
    socket.send(encode({ type: "given", start, values: given }));
    for (let dropped = 0; ;) {
      const message = await this.#receive(socket, this.#patience());
      if (message.type === "complete") return;
      if (message.type === "frame") dropped += decodeBatch(message.bytes, columns).size;
      // JSON.parse would round the answer's index, but the next frame has it too.
      if (message.type === "given") {
        if (same(given, message.values)) return dropped;
        throw new PsdFluxError("internal", "the server answered a change with other values");
      }
      this.#surface(message);
    }
  }

  #advance({ start, size }: Batch): void {
    const position = this.position;
    if (start !== position.start) {
      throw new PsdFluxError(
        "internal",
        `the server sent sample ${start} in place of ${position.start}`,
      );
    }
    if (position.limit !== undefined) {
      if (size > position.limit) {
        throw new PsdFluxError("internal", "the server sent samples past the limit");
      }
      position.limit -= BigInt(size);
    }
    position.start += BigInt(size);
  }

  // A connection can die without a sign. Half the timeout leaves time to replace it.
  #patience(): number {
    return Math.min(this.#deadline.left, this.#deadline.timeout / 2);
  }

  async #receive(socket: Socket, milliseconds: number, probe = false): Promise<Message> {
    if (this.#deadline.left <= 0) throw new Interrupted("the server sent no samples");
    return decode(await this.#deadline.count(socket.receive(milliseconds, this.signal, probe)));
  }

  #surface(message: Message): void {
    if (message.type === "warning") this.endpoint.onWarning(message.message);
    if (message.type !== "error") return;
    throw message.code === "busy" || message.code === "io"
      ? new Interrupted(message.message, message.code)
      : new PsdFluxError(message.code, message.message);
  }
}
