// In a soak, each process and thread that loads this answers a new question in PROBE_DIR with what it holds.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { threadId } from "node:worker_threads";

const dir = process.env.PROBE_DIR;
let answered = "";

function answer() {
  const question = readFileSync(`${dir}/question`, "utf8");
  if (!question || question === answered) return;
  answered = question;
  setFlagsFromString("--expose-gc");
  runInNewContext("gc(); gc();");
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  const path = `${dir}/${question}/${process.pid}.${threadId}`;
  writeFileSync(`${path}.new`, JSON.stringify({ held: heap + buffers, resident: process.memoryUsage.rss() }));
  renameSync(`${path}.new`, `${path}.json`);
}

export const isSoak = Boolean(dir);
if (isSoak) setInterval(answer, 250).unref();
