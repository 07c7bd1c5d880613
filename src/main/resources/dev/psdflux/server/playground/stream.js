/** Returns a URL on this server, with the token if there is one. */
export function address(path, token, query = {}) {
  const url = new URL(path, location.href);
  url.search = new URLSearchParams(token ? { ...query, access_token: token } : query);
  return url;
}

/** One stream of /v1/stream. It gets samples only as far as its owner grants credit. */
export class Stream {
  #socket;
  #owed = 0;
  #columns = 0;
  #ended = false;

  /** `on` has the handlers progress, ready, given, warning, samples, complete and error. */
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

  /** Tops the credit up to this many samples. */
  allow(count) {
    if (this.#columns > 0 && !this.#ended && this.#owed <= count / 2) {
      this.#send({ type: "request", n: count - this.#owed });
      this.#owed = count;
    }
  }

  /** Changes a family's inputs. The handler `given` hears before the first sample that follows. */
  give(values) {
    this.#send({ type: "given", values });
  }

  close() {
    this.#ended = true;
    this.#socket.close();
  }

  #receive(data, on) {
    if (this.#ended) return;
    if (typeof data !== "string") {
      const values = new Float64Array(data, 8);
      this.#owed -= values.length / this.#columns;
      on.samples(values);
      return;
    }
    const message = JSON.parse(data);
    if (message.type === "ready") this.#columns = message.columns.length;
    if (message.type === "error" || message.type === "complete") this.#ended = true;
    on[message.type]?.(message);
  }

  #send(message) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }
}
