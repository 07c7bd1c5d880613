// The installed files in Chromium, with no bundler.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { expected, fixture, listening, newFolder, Server, TOKEN } from "./servers.js";

const page = (url) => `<script type="module">
  const report = (result) => fetch("/result", { method: "POST", body: JSON.stringify(result) });
  try {
    const { Client } = await import("/index.js");
    const model = await new Client("${url}", { token: "${TOKEN}" }).model("ring");
    const options = { seed: 1n - 2n ** 63n, start: 2n ** 62n + 1n, limit: 1000, correct: "weight" };
    const values = [];
    for await (const batch of model.stream({ ...options, credit: 100 })) values.push(...batch.values);
    report(values);
  } catch (failure) {
    report(String(failure));
  }
</script>`;

test("a page gets the command line's samples", { timeout: 120_000 }, async (t) => {
  const server = new Server();
  const site = createServer(async (request, response) => {
    if (request.url === "/result") {
      site.emit("result", await json(request));
      response.end();
    } else if (request.url.endsWith(".js")) {
      const file = new URL(`.${request.url}`, import.meta.resolve("psdflux"));
      response.setHeader("Content-Type", "text/javascript").end(await readFile(file));
    } else {
      response.setHeader("Content-Type", "text/html").end(page(server.url));
    }
  });
  const origin = await listening(t, site.listen(0, "127.0.0.1"));
  await server.start([fixture("ring.psd")], { origins: [origin] });
  t.after(() => server.kill());
  const flags = [
    "--headless",
    "--no-sandbox", // it does not start as root otherwise
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-port=0", // keeps a headless page open
    `--user-data-dir=${newFolder()}`,
  ];
  const browser = spawn("chromium", [...flags, origin], { stdio: "ignore" });
  t.after(async () => browser.kill() && (await once(browser, "exit")));
  const [result] = await once(site, "result");
  assert.deepEqual(result, [...expected("far")]);
});
