import { sleep } from "./deadline.js";
import { Interrupted, PsdFluxError } from "./errors.js";

const LONGEST_PROBE = 60_000;

/** How to reach a server, and how long to keep trying. */
export interface Endpoint {
  url: string;
  token: string | undefined;
  timeout: number;
  onWarning: (warning: string) => void;
}

/** One connection, read by pulling. */
export class Socket {
  readonly #socket: WebSocket;
  readonly #drop: () => void;
  // Credit bounds this queue.
  readonly #inbox: (string | ArrayBuffer | null)[] = [];
  #failure: Error | undefined;
  #ping: (() => void) | undefined;
  #wake: (() => void) | undefined;

  /** Starts to connect, and sends `first` once it has. */
  static async open({ url, token }: Endpoint, first: string): Promise<Socket> {
    if (!globalThis.process?.versions?.node) {
      // A browser can set no header, and does not say why a handshake failed.
      const query = token === undefined ? "" : `?access_token=${encodeURIComponent(token)}`;
      const socket = new WebSocket(url + query);
      return new Socket(socket, first, () => socket.close());
    }
    const { default: NodeSocket } = await import("ws");
    const headers = token === undefined ? {} : { Authorization: `Bearer ${token}` };
    const socket = new NodeSocket(url, { headers, perMessageDeflate: false });
    // A closing handshake with a dead peer would keep the process alive.
    const wrapper = new Socket(socket as unknown as WebSocket, first, () => socket.terminate());
    socket.on("unexpected-response", (_, answer) => wrapper.#fail(refusal(answer.statusCode ?? 0)));
    socket.on("pong", () => wrapper.#accept(null));
    wrapper.#ping = () => socket.ping();
    return wrapper;
  }

  private constructor(socket: WebSocket, first: string, drop: () => void) {
    this.#socket = socket;
    this.#drop = drop;
    let unexplained = "check the address, the token and the server's `origins`";
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      unexplained = "it was lost";
      socket.send(first);
    };
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => this.#accept(data);
    socket.onerror = (event) => {
      const reason = "message" in event ? String(event.message) : "";
      this.#fail(new Interrupted(`the connection failed: ${reason || unexplained}`));
    };
    socket.onclose = ({ code }) =>
      this.#fail(new Interrupted(`the connection closed with status ${code}`));
  }

  /** `receive` reports a failure, after whatever came before it. */
  send(text: string): void {
    if (this.#socket.readyState === this.#socket.OPEN) this.#socket.send(text);
  }

  /** With `probe` it pings a server that is silent for half the time, and a pong gives null. */
  async receive(
    milliseconds: number,
    signal: AbortSignal,
    probe: boolean,
  ): Promise<string | ArrayBuffer | null> {
    if (this.#inbox.length === 0 && !this.#failure) {
      // A browser cannot ping.
      const timer = probe
        ? setTimeout(() => this.#ping?.(), Math.min(milliseconds / 2, LONGEST_PROBE))
        : undefined;
      await sleep(milliseconds, signal, (wake) => (this.#wake = wake));
      clearTimeout(timer);
    }
    signal.throwIfAborted();
    const data = this.#inbox.shift();
    if (data === undefined) throw this.#failure ?? new Interrupted("the server did not answer");
    return data;
  }

  close(): void {
    this.#drop();
  }

  #accept(data: string | ArrayBuffer | null): void {
    this.#inbox.push(data);
    this.#wake?.();
  }

  #fail(failure: Error): void {
    this.#failure ??= failure;
    this.#wake?.();
  }
}

function refusal(status: number): Error {
  const message = `the server refused the connection with status ${status}`;
  if (status >= 500) return new Interrupted(message);
  return new PsdFluxError(
    status === 401 || status === 403 ? "unauthorized" : "bad-request",
    message,
  );
}
