import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";

export const MiB: number = 2 ** 20;

const PATHS = ["/api/orders", "/api/cart", "/api/search", "/health", "/static/app.js", "/api/users", "/login"];
const MESSAGES = [
  "request completed",
  "cache miss",
  "upstream timed out, retrying",
  "session refreshed",
  "rate limit reached",
];
const PEOPLE = ["Maria Lopez", "James Chen", "Amara Okafor", "Peter Novak", "Sarah Miller", "Ravi Patel"];

function seededRandom(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

/** JSON Lines as a web service writes them, in whole lines, to at least `size` bytes. One line in 20 names a person. */
export function* logChunks(size: number, seed: number = 1): Iterable<Buffer> {
  const random = seededRandom(seed);
  const pick = (list: readonly string[]): string => list[random(list.length)] ?? "";
  let time = Date.UTC(2026, 0, 1);
  for (let made = 0; made < size; ) {
    let text = "";
    while (text.length < Math.min(MiB, size - made)) {
      time += random(40);
      const person = random(20) === 0 ? pick(PEOPLE) : undefined;
      const line = {
        time: new Date(time).toISOString(),
        level: pick(["info", "info", "info", "warn", "error"]),
        requestId: (2 ** 44 + random(2 ** 24) * 2 ** 20 + random(2 ** 20)).toString(16),
        method: pick(["GET", "GET", "POST"]),
        path: `${pick(PATHS)}/${random(10_000)}`,
        status: Number(pick(["200", "200", "200", "304", "404", "500"])),
        ms: random(900),
        client: `10.${random(4)}.${random(256)}.${random(256)}`,
        msg: person
          ? `receipt sent to ${person} at ${person.toLowerCase().replace(" ", ".")}@example.org`
          : pick(MESSAGES),
      };
      text += `${JSON.stringify(line)}\n`;
    }
    made += text.length;
    yield Buffer.from(text);
  }
}

export async function writeGzippedLogs(path: string, size: number): Promise<void> {
  await pipeline(logChunks(size), createGzip({ chunkSize: 256 * 1024 }), createWriteStream(path));
}
