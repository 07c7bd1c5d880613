// The real server and scripted ones, on loopback. src/it/clients sets the environment.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { WebSocketServer } from "ws";

export const TOKEN = "open+sesame/=";
export const READY = {
  type: "ready",
  model: "m",
  variables: ["x"],
  columns: ["x"],
  report: { warnings: [] },
};

export const fixture = (name) => join(process.env.FIXTURES, name);
export const newFolder = () => mkdtempSync(fixture("test-"));

/** What the command line wrote. */
export const expected = (name) =>
  new Float64Array(Uint8Array.from(readFileSync(fixture(`${name}.f64`))).buffer);

/** Joins the values of the batches taken already and of the rest. */
export async function collect(stream, ...batches) {
  for await (const batch of stream) batches.push(batch);
  return Float64Array.from(batches.flatMap(({ values }) => [...values]));
}

export async function waitUntil(condition) {
  for (let attempt = 0; !(await condition()); attempt++) {
    if (attempt === 3000) throw new Error("the condition never held");
    await setTimeout(20);
  }
}

/** `psdflux serve`. */
export class Server {
  url = "http://127.0.0.1:0";
  #process;

  /** Starts it on the port that it had before. */
  async start(words, settings = {}) {
    const config = join(newFolder(), "server.yaml");
    writeFileSync(config, JSON.stringify({ token: TOKEN, ...settings }));
    const command = ["serve", "--config", config, "--port", new URL(this.url).port, ...words];
    this.#process = spawn(process.env.PSDFLUX, command, { stdio: ["ignore", "pipe", "inherit"] });
    for await (const line of createInterface(this.#process.stdout)) {
      this.url = line.split(" ").at(-1);
      return;
    }
    throw new Error("the server did not start");
  }

  async kill() {
    if (this.#process.kill("SIGKILL")) await once(this.#process, "exit");
  }

  async call(method, path) {
    const headers = { Authorization: `Bearer ${TOKEN}` };
    return (await fetch(this.url + path, { method, headers })).text();
  }

  async metric(name) {
    return Number((await this.call("GET", "/metrics")).match(`\n${name} (.*)`)[1]);
  }
}

/** Gives a server's address, and closes it after the test. */
export async function listening(test, server) {
  test.after(() => server.close());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** Runs the script for each stream. A look-up of a model gets a proper answer. */
export function scripted(test, script) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (socket) => {
    const say = (message) => socket.send(message.type ? JSON.stringify(message) : message);
    socket.once("message", (text) => {
      const { limit, model } = JSON.parse(text);
      if (limit === 0 && model) [READY, { type: "complete" }].forEach(say);
      else script(say, socket);
    });
  });
  return listening(test, server);
}

/** Cuts each connection after so many bytes from the server, or lets it go silent there. */
export function flakyProxy(test, url, after, stall) {
  const proxy = createServer((client) => {
    const server = connect(new URL(url).port, "127.0.0.1");
    let left = after;
    client.pipe(server);
    server.on("data", (data) => {
      if (left <= 0) return;
      client.write(data.subarray(0, left));
      left -= data.length;
      if (left <= 0 && !stall) client.end();
    });
    client.on("error", () => server.destroy()).on("close", () => server.destroy());
    server.on("error", () => client.destroy());
  });
  return listening(test, proxy.listen(0, "127.0.0.1"));
}
