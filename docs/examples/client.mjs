// Prints the mean of 100,000 samples of the model "ring". Node.js 20 needs --experimental-websocket.
const socket = new WebSocket(`${globalThis.process?.argv[2] ?? "ws://127.0.0.1:8080"}/v1/stream`);
const send = (message) => socket.send(JSON.stringify(message));
const limit = 100_000;
let means = [];

// JavaScript reads without pause, so credit paces the stream.
socket.onopen = () => send({ type: "open", model: "ring", seed: 1, limit, credit: 20_000 });
socket.onerror = () => console.error("the connection failed");
socket.onmessage = ({ data }) => {
  const message = JSON.parse(data);
  if (message.type === "ready") {
    means = message.columns.map(() => 0);
  } else if (message.type === "samples") {
    for (const row of message.values) row.forEach((value, k) => (means[k] += value / limit));
    send({ type: "request", n: message.values.length });
  } else if (message.type === "complete") {
    console.log(...means);
  } else if (message.type === "error") {
    console.error(message.message);
  }
};
