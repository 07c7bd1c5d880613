export const EXAMPLES = {
  ring: "A ring (2-D)",
  regression: "A regression posterior (3-D)",
  "germination.stan": "A Stan program (3-D)",
  shares: "Shares on a triangle (2-D)",
  funnel: "A funnel (5-D)",
  "two-wells": "Two wells (1-D)",
  beacon: "A family with sliders (2-D)",
};

async function fetchText(name) {
  const response = await fetch(`examples/${name}`);
  if (!response.ok) throw new Error(`cannot load ${name}`);
  return response.text();
}

async function loadProgram(name) {
  const [program, data] = await Promise.all([name, name.replace(/stan$/, "json")].map(fetchText));
  const entries = Object.entries(JSON.parse(data)).map(([key, value]) => `  ${key}: ${JSON.stringify(value).replaceAll(",", ", ")}\n`);
  return `stan: |\n${program.replace(/^(?=.)/gm, "  ")}data:\n${entries.join("")}`;
}

/** Returns an example's text. The server reads no files for a client, so its table goes inline. */
export async function loadExample(name) {
  if (name.endsWith(".stan")) return loadProgram(name);
  const text = await fetchText(`${name}.yaml`);
  const table = /^data: (\S+)$/m.exec(text);
  if (!table) return text;
  const [header, ...rows] = (await fetchText(table[1])).trim().split(/\r?\n/).map((line) => line.split(","));
  const columns = header.map((column, k) => `  ${column}: [${rows.map((row) => row[k]).join(", ")}]`);
  return `${text.replace(`${table[0]}\n`, "")}data:\n${columns.join("\n")}\n`;
}
