/** @import { Handlers, Values } from "./messages.js" */

/**
 * Returns a URL on this server, with the token if there is one.
 * @param {string} path
 * @param {string} token
 * @param {Record<string, string | number>} query
 */
export function address(path, token, query = {}) {
  const url = new URL(path, location.href);
  for (const [key, value] of Object.entries(query)) url.searchParams.set(key, String(value));
  if (token) url.searchParams.set("access_token", token);
  return url;
}

/** One stream of /v1/stream. It gets samples only as far as its owner grants credit. */
export class Stream {
  #socket;
  #owed = 0;
  #columns = 0;
  #ended = false;

  /**
   * @param {object} open the keys of the message `open`
   * @param {string} token
   * @param {Handlers} on
   */
  constructor(open, token, on) {
    const url = address("v1/stream", token);
    url.protocol = url.protocol.replace("http", "ws");
    this.#socket = new WebSocket(url);
    this.#socket.binaryType = "arraybuffer";
    this.#socket.onopen = () => this.#send({ type: "open", format: "f64", credit: 0, ...open });
    this.#socket.onmessage = ({ data }) => this.#receive(data, on);
    this.#socket.onclose = ({ code }) => {
      const message = code === 1001 ? "the server has stopped" : "the connection was lost";
      if (!this.#ended) on.error({ code: "io", message });
    };
  }

  /**
   * Tops the credit up to this many samples.
   * @param {number} count
   */
  allow(count) {
    if (this.#columns > 0 && !this.#ended && this.#owed <= count / 2) {
      this.#send({ type: "request", n: count - this.#owed });
      this.#owed = count;
    }
  }

  /**
   * Changes a family's inputs. The handler `given` hears before the first sample that follows.
   * @param {Values} values
   */
  give(values) {
    this.#send({ type: "given", values });
  }

  close() {
    this.#ended = true;
    this.#socket.close();
  }

  /**
   * @param {string | ArrayBuffer} data
   * @param {Handlers} on
   */
  #receive(data, on) {
    if (this.#ended) return;
    if (typeof data !== "string") {
      const values = new Float64Array(data, 8);
      this.#owed -= values.length / this.#columns;
      on.samples?.(values);
      return;
    }
    const message = JSON.parse(data);
    if (message.type === "ready") this.#columns = message.columns.length;
    if (message.type === "error" || message.type === "complete") this.#ended = true;
    on[/** @type {keyof Handlers} */ (message.type)]?.(message);
  }

  /** @param {object} message */
  #send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }
}
