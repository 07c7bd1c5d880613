// The client against the real server.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { Client } from "psdflux";
import {
  collect,
  expected,
  fixture,
  flakyProxy,
  newFolder,
  Server,
  TOKEN,
  waitUntil,
} from "./servers.js";

const NORMAL = readFileSync(fixture("normal.yaml"), "utf8");
const server = new Server();
const connect = (options, url = server.url) => new Client(url, { token: TOKEN, ...options });
const idle = () => waitUntil(async () => (await server.metric("psdflux_streams_open")) === 0);
let ring;

before(async () => {
  await server.start([fixture("ring.psd"), fixture("family.psd")]);
  ring = await connect().model("ring");
});
after(() => server.kill());

test("samples are the command line's", async () => {
  assert.deepEqual(ring.variables, ["x", "y"]);
  assert.deepEqual(await collect(ring.stream({ seed: 1, limit: 100_000 })), expected("ring"));
});

test("a family has inputs and reports", async () => {
  const family = await connect().model("family");
  assert.deepEqual(family.inputs, { m: [-1, 1], s: [1, 2] });
  const report = await family.reportAt({ m: 0, s: 2 });
  assert.deepEqual(report.given, { m: 0, s: 2 });
  assert.ok(Math.abs(report.logIntegral - Math.log(8 * Math.PI) / 2) < 0.01);
  assert.throws(() => family.stream({ given: { m: 0 } }), {
    code: "bad-request",
    message: /s in \[1, 2]/,
  });
  assert.throws(() => ring.stream({ given: { m: 0 } }), /has no inputs/);
});

async function followChanges(url, credit) {
  const family = await connect({}, url).model("family");
  const stream = family.stream({ seed: 1, limit: 100_000, credit, given: { m: -1, s: 2 } });
  let [m, next, count] = [1, 0, 0];
  stream.give({ m });
  for await (const { start, size, values, given } of stream) {
    assert.deepEqual([start, given], [BigInt(next), { m, s: 2 }]);
    assert.deepEqual(values, expected(`family${m}`).slice(next, (next += size)));
    assert.throws(() => stream.give({ m: NaN }), /out of range/);
    if (count++ % 5 > 2 || next === 100_000) stream.give({ m: (m = -m) });
  }
  assert.equal(next, 100_000);
}

test("the next batch follows a change, up to the end", () => followChanges(server.url, 20_000));

// The samples that run ahead of an answer are more than the proxy lets through.
test("a change survives a cut before its answer", async (t) =>
  followChanges(await flakyProxy(t, server.url, 300_000, false), 65_536));

test("seeds and indices keep 64 bits", async () => {
  const start = 2n ** 62n + 1n;
  const stream = ring.stream({ seed: 1n - 2n ** 63n, start, limit: 1000, correct: "weight" });
  const { value: first } = await stream.next();
  assert.equal(first.start, start);
  assert.deepEqual(stream.columns, ["x", "y", "logWeight"]);
  assert.deepEqual(await collect(stream, first), expected("far"));
});

test("a drawn seed repeats its stream", async () => {
  const stream = ring.stream({ limit: 5, credit: 1 });
  assert.deepEqual(
    await collect(stream),
    await collect(ring.stream({ limit: 5, seed: stream.seed })),
  );
});

test("a slow reader gets only its credit, and is not timed out", async () => {
  const model = await connect({ timeout: 2000 }).model("ring");
  await idle();
  const sent = await server.metric("psdflux_samples_total");
  const stream = model.stream({ seed: 1, limit: 1000, credit: 100 });
  const { value: first } = await stream.next();
  await setTimeout(2200);
  assert.equal(await server.metric("psdflux_samples_total"), sent + 100);
  assert.deepEqual(await collect(stream, first), expected("ring").subarray(0, 2000));
});

test("leaving a loop closes the socket, and so does a signal", async () => {
  await idle();
  for await (const batch of ring.stream()) {
    assert.equal(batch.values.length, 2 * batch.size);
    assert.equal(await server.metric("psdflux_streams_open"), 1);
    break;
  }
  await idle();
  const controller = new AbortController();
  const stream = ring.stream({ signal: controller.signal });
  await stream.next();
  controller.abort();
  await idle();
  await assert.rejects(stream.next(), { name: "AbortError" });
});

test("it resumes after cut and silent connections", async (t) => {
  for (const stall of [false, true]) {
    const url = await flakyProxy(t, server.url, stall ? 1_000_001 : 200_001, stall);
    const model = await connect({ timeout: 4000 }, url).model("ring");
    assert.deepEqual(await collect(model.stream({ seed: 1, limit: 100_000 })), expected("ring"));
  }
});

test("it sends the problem again when the model is gone", async () => {
  const model = await connect().fit(NORMAL);
  const byId = await connect().model(model.id);
  await server.call("DELETE", `/v1/models/${model.id}`);
  await assert.rejects(byId.stream().next(), { code: "unknown-model" });
  assert.deepEqual(await collect(model.stream({ seed: 1, limit: 10_000 })), expected("normal"));
});

test("a rough fit warns", async () => {
  const warnings = [];
  const { report } = await connect({ onWarning: (warning) => warnings.push(warning) }).fit({
    variables: { x: [0, Infinity] },
    data: { t: Float64Array.of(40, 90) },
    logDensity: "sum(sin(t*x)) - x",
    fit: { tolerance: 1e-4, maxEvaluations: 3000 },
  });
  assert.equal(report.status, "rough");
  assert.notEqual(warnings.length, 0);
  assert.deepEqual(warnings, report.warnings);
});

test("errors have a code and a cause", async () => {
  const fit = (logDensity) => connect().fit({ variables: { x: [0, 1] }, logDensity });
  const cases = [
    ["unauthorized", /401/, () => new Client(server.url).model("ring")],
    ["unknown-model", /rung/, () => connect().model("rung")],
    ["bad-problem", /nothing/, () => fit("nothing")],
    ["bad-problem", /remote/, () => fit({ remote: true })],
    ["bad-problem", /function/, () => fit(Math.sin)],
    ["bad-request", /seed.*bigint/, () => ring.stream({ seed: 2 ** 53 })],
    ["bad-request", /start/, () => ring.stream({ start: -1 })],
    ["bad-request", /correct/, () => ring.stream({ correct: "maybe" }).next()],
    ["bad-request", /address/, () => new Client("127.0.0.1:8080")],
    ["bad-request", /timeout/, () => connect({ timeout: NaN })],
  ];
  for (const [code, message, call] of cases) {
    await assert.rejects(async () => call(), { name: "PsdFluxError", code, message });
  }
});

test("after a kill, a stored model resumes and a changed one does not", async (t) => {
  const folder = newFolder();
  const words = [join(folder, "m.psd"), "--store", join(folder, "store")];
  copyFileSync(fixture("ring.psd"), words[0]);
  const mortal = new Server();
  await mortal.start(words);
  t.after(() => mortal.kill());
  const client = connect({}, mortal.url);
  // By id, so that only the store can bring it back.
  const model = await client.model((await client.fit(NORMAL)).id);
  const stored = model.stream({ seed: 1, limit: 10_000, credit: 100 });
  const changed = (await client.model("m")).stream({ credit: 100 });
  const { value: first } = await stored.next();
  await changed.next();
  await mortal.kill();
  copyFileSync(fixture("normal.psd"), words[0]);
  const [values] = await Promise.all([collect(stored, first), mortal.start(words)]);
  assert.deepEqual(values, expected("normal"));
  await assert.rejects(collect(changed), { code: "bad-model", message: /cannot resume/ });
});
