// The client against servers that misbehave.
import assert from "node:assert/strict";
import { createServer } from "node:net";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { Client } from "psdflux";
import { collect, flakyProxy, listening, READY, scripted } from "./servers.js";

const GAVE_UP = { code: "io", message: /^gave up after/ };

function frame(start, ...values) {
  const bytes = Buffer.alloc(8 + 8 * values.length);
  bytes.writeBigInt64LE(start);
  values.forEach((value, k) => bytes.writeDoubleLE(value, 8 + 8 * k));
  return bytes;
}

async function sample(t, script, options) {
  const client = new Client(await scripted(t, script), { timeout: 1000, ...options });
  return collect((await client.model("m")).stream({ limit: 3 }));
}

test("a handshake that hangs, and a port that refuses", async (t) => {
  const mute = createServer((socket) => socket.resume()).listen(0, "127.0.0.1");
  const url = await listening(t, mute);
  const client = new Client(url, { timeout: 300 });
  await assert.rejects(client.model("m"), { code: "io", message: /after 0.3 s.*did not answer/ });
  const signal = AbortSignal.timeout(50);
  await assert.rejects(new Client(url).model("m", { signal }), { name: "TimeoutError" });
  mute.close();
  await assert.rejects(client.model("m"), GAVE_UP);
});

test("a silent server", (t) =>
  assert.rejects(
    sample(t, (say) => say(READY)),
    GAVE_UP,
  ));

test("a server that accepts and drops", async (t) => {
  const script = (say, socket) => {
    say(READY);
    socket.close();
  };
  await assert.rejects(sample(t, script), GAVE_UP);
});

test("a server that stays busy", async (t) => {
  const script = (say) => say({ type: "error", code: "busy", message: "full" });
  await assert.rejects(sample(t, script), { code: "busy", message: /^gave up.*full/ });
});

test("a fit that is always cut off", async (t) => {
  const url = await scripted(t, (say, socket) => {
    say({ type: "progress" });
    socket.close();
  });
  await assert.rejects(new Client(url, { timeout: 300 }).fit(""), GAVE_UP);
});

test("a running fit may outlast the timeout", async (t) => {
  const url = await scripted(t, async (say) => {
    say({ type: "progress" });
    await setTimeout(2500);
    [READY, { type: "complete" }].forEach(say);
  });
  assert.equal((await new Client(url, { timeout: 2000 }).fit("")).id, "m");
});

test("a fit whose server answers no ping", async (t) => {
  const url = await scripted(t, (say) => {
    say({ type: "progress" });
    say({ type: "padding", text: " ".repeat(1000) });
  });
  const proxy = await flakyProxy(t, url, 1000, true);
  await assert.rejects(new Client(proxy, { timeout: 500 }).fit(""), GAVE_UP);
});

test("a stream that is not the one asked for", async (t) => {
  const cases = [
    [frame(1n, 0.5), /sample 1 in place of 0/],
    [frame(0n, 1, 2, 3, 4), /past the limit/],
    [frame(0n, 1).subarray(1), /bad frame/],
    [{ type: "complete" }, /3 samples early/],
    ["<html>", /not JSON/],
  ];
  for (const [wrong, message] of cases) {
    const script = (say) => [READY, wrong].forEach(say);
    await assert.rejects(sample(t, script), { message });
  }
});

test("warnings surface, and unknown messages do not", async (t) => {
  const warnings = [];
  const messages = [
    READY,
    { type: "news" },
    { type: "warning", message: "careful" },
    frame(0n, 1, 2, 3),
    { type: "complete" },
  ];
  const onWarning = (warning) => warnings.push(warning);
  const values = await sample(t, (say) => messages.forEach(say), { onWarning });
  assert.deepEqual([[...values], warnings], [[1, 2, 3], ["careful"]]);
});
