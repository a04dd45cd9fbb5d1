// One request, and the one check: the right bytes or an error.
import type { Agent } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { type Bucket, begin, finish } from "../contract/wire.ts";
import type { Dice } from "./dice.ts";

export type Operation = "get" | "range" | "head" | "list";
export type Outcome = "right" | "refused" | "cut" | "left";

export interface Read {
  operation: Operation;
  key: string;
  /** Every content that the key has had. */
  versions: Buffer[];
  range?: [start: number, end: number];
  /** The reader leaves so long after sending, or after so many bytes, or after taking one byte a second. */
  leave?: { ms?: number; bytes?: number; sips?: number };
}

export function planRead(dice: Dice, key: string, versions: Buffer[], operation: Operation): Read {
  const start = dice.below(versions[0].length);
  const range = [start, start + 1 + dice.below(versions[0].length - start)] as Read["range"];
  return { operation, key, versions, ...(operation === "range" && { range }) };
}

function callOf({ operation, key, range }: Read) {
  if (operation === "list") return { query: { "list-type": "2", prefix: key } };
  const headers = range ? { range: `bytes=${range[0]}-${range[1] - 1}` } : {};
  return { method: operation === "head" ? "HEAD" : "GET", key, headers };
}

/** Even what came before a cut must be the start of the right bytes. */
function agrees({ operation, range }: Read, { status, headers, body, cut }, plain: Buffer) {
  if (operation === "head") return Number(headers["content-length"]) === plain.length;
  if (operation === "list") return cut || body.includes(`<Size>${plain.length}</Size>`);
  const wanted = range ? plain.subarray(...range) : plain;
  const span = range && `bytes ${range[0]}-${range[0] + wanted.length - 1}/${plain.length}`;
  if (status !== (range ? 206 : 200) || headers["content-range"] !== span) return false;
  return body.equals(cut ? wanted.subarray(0, body.length) : wanted);
}

async function takeAndLeave(response, { bytes = 0, sips = 0 }) {
  const chunks: Buffer[] = [];
  response.on("error", () => {});
  for (let sip = 0; sip < sips; sip++) chunks.push((await sleep(1000, response)).read(1) ?? Buffer.alloc(0));
  try {
    if (bytes > 0)
      for await (const chunk of response) {
        chunks.push(chunk);
        bytes -= chunk.length;
        if (bytes <= 0) break;
      }
  } catch {}
  response.destroy();
  return { status: response.statusCode, headers: response.headers, body: Buffer.concat(chunks), cut: true };
}

/** Throws if the answer is neither right nor an error. */
export async function read(bucket: Bucket, plan: Read, agent: Agent | false = false): Promise<Outcome> {
  const { leave } = plan;
  const signal = leave?.ms === undefined ? undefined : AbortSignal.timeout(leave.ms);
  const response = await begin(bucket, { ...callOf(plan), signal }, agent).catch(() => undefined);
  if (!response) return signal?.aborted ? "left" : "cut";
  const answer = await (leave && !signal ? takeAndLeave(response, leave) : finish(response));
  if (answer.status >= 400) return "refused";
  // A listing marks an object that it cannot read, and leaves out one that is gone.
  if (plan.operation === "list" && !answer.cut && !/<ETag>(?![^<]*unreadable)/.test(answer.body.toString()))
    return "refused";
  if (plan.versions.some((plain) => agrees(plan, answer, plain)))
    return answer.cut ? (leave ? "left" : "cut") : "right";
  const { status, headers, body, cut } = answer;
  const asked = { ...plan, versions: plan.versions.map(({ length }) => length) };
  throw new Error(`Wrong answer: ${JSON.stringify({ asked, status, headers, bytes: body.length, cut })}`);
}
