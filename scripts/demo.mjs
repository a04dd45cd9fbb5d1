// Starts the simulator, reads the samples through each shipped function, and shows before and after.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";

const inRepository = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const startsWith = (text) => (_, after) => after.body.toString().startsWith(text);

/** For each shipped function: the samples to read, and what must hold of each result. */
const READS = {
  "annotation-policy": {
    "people.csv": (_, after) => after.body.includes("[EMAIL]"),
  },
  decompress: {
    "app.log.gz": (before, after) => after.body.equals(gunzipSync(before.body)),
    "events.jsonl.zst": startsWith('{"time":'),
    "metrics.csv.bz2": startsWith("hour,host,"),
    "report.zip": startsWith("region,quarter,"),
  },
  "forward-headers": {
    "people.csv": (before, after) => after.body.equals(before.body) && after.type === before.type,
  },
  "pii-access-control": {
    "metrics.csv.bz2": startsWith("hour,host,"),
    "people.csv": (_, after) => after.error === "AccessDenied",
  },
  "redact-pii": {
    "people.csv": startsWith("id,name,email,phone,city,plan\n1001,[NAME],[EMAIL],[PHONE],Springfield,team\n"),
    "orders.json": (_, after) => JSON.parse(after.body).every((order) => order.email === "[EMAIL]"),
    "support-ticket.txt": (_, after) => after.body.includes("my name is [NAME]. My card [CREDIT_DEBIT_NUMBER] was"),
  },
  unpack: {
    "app.log": (before, after) => after.body.equals(gunzipSync(before.body)),
    "report.zip/report.csv": startsWith("region,quarter,"),
  },
};
/** The samples behind the keys that `unpack` makes. */
const STORED_KEYS = { "app.log": "app.log.gz", "report.zip/report.csv": "report.zip" };

async function endpointOf(simulator) {
  for await (const line of createInterface({ input: simulator.stdout })) {
    const endpoint = /listening on (\S+)/.exec(line)?.[1];
    if (endpoint) return endpoint;
  }
  throw new Error("The simulator did not start.");
}

async function read(s3, bucket, key) {
  const url = `s3://${bucket}/${key}`;
  try {
    const { Body, ContentType } = await s3.send(new GetObjectCommand({ Bucket: bucket, Key: key }));
    return { url, type: ContentType, body: Buffer.from(await Body.transformToByteArray()) };
  } catch (error) {
    if (error.name !== "AccessDenied") throw error;
    return { url, error: error.name, body: Buffer.from(error.message) };
  }
}

function show(label, { url, type, body, error }) {
  const text = body.toString();
  const hex = body.toString("hex", 0, 24).replace(/../g, "$& ");
  const lines = text.includes("\ufffd") ? [`${hex}…`] : text.trimEnd().split("\n").slice(0, 3);
  const summary = error ?? `${type}, ${body.length} bytes`;
  console.log(`${label} ${url} (${summary})\n${lines.map((line) => `    ${line}`).join("\n")}`);
}

async function demonstrate(s3, name) {
  if (!READS[name]) throw new Error(`The demo has no sample for ${name}.`);
  console.log(`\n== ${name} ==`);
  for (const [key, holds] of Object.entries(READS[name])) {
    const [before, after] = await Promise.all([read(s3, "samples", STORED_KEYS[key] ?? key), read(s3, name, key)]);
    show("\nbefore", before);
    show("after ", after);
    if (!holds(before, after)) throw new Error(`${after.url} is not what ${name} should give.`);
  }
}

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";
const folder = mkdtempSync(join(tmpdir(), "refract-demo-"));
const args = [inRepository("bin/refract.js"), "dev", "--port", "0", "--seed", inRepository("samples")];
const simulator = spawn(process.execPath, args, { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
const exited = once(simulator, "exit");
try {
  const endpoint = await endpointOf(simulator);
  simulator.stdout.resume();
  const credentials = { accessKeyId: "demo", secretAccessKey: "demo" };
  const s3 = new S3Client({ endpoint, credentials, region: "us-east-1", forcePathStyle: true });
  for (const file of readdirSync(inRepository("functions")).sort()) await demonstrate(s3, basename(file, ".ts"));
  s3.destroy();
  console.log("\nTo try your own files, run: npm start");
} catch (error) {
  console.error(`The demo failed: ${error.message}`);
  process.exitCode = 1;
} finally {
  simulator.kill();
  await exited;
  rmSync(folder, { recursive: true, force: true });
}
