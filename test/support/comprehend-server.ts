import { text as readText } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { serve } from "./http-server.ts";

const PATTERNS = {
  EMAIL: /\b[a-z]{1,20}@example\.org/g,
  NAME: /Ana María López/g,
  DATE_TIME: /\d{1,2} May \d{4}/g,
};

export const refusal = (type, message = "Refused.", status = 400) => ({ status, body: { __type: type, message } });

/** Offsets count code points, as Comprehend's do. */
function entitiesIn(text) {
  const codePoints = (end) => [...text.slice(0, end)].length;
  return Object.entries(PATTERNS).flatMap(([Type, pattern]) =>
    [...text.matchAll(pattern)].map(({ index, 0: match }) => ({
      Type,
      Score: 0.99,
      BeginOffset: codePoints(index),
      EndOffset: codePoints(index + match.length),
    })),
  );
}

function documentedAnswer(headers, { Text, LanguageCode }) {
  if (!/\/comprehend\/aws4_request/.test(headers.authorization)) return refusal("MissingAuthenticationTokenException");
  if (headers["x-amz-target"] !== "Comprehend_20171127.DetectPiiEntities") return refusal("UnknownOperationException");
  if (!Text || /\p{Cs}/u.test(Text)) return refusal("InvalidRequestException");
  if (Buffer.byteLength(Text) > 100_000) return refusal("TextSizeLimitExceededException");
  if (!["en", "es"].includes(LanguageCode)) return refusal("UnsupportedLanguageException");
  return { body: { Entities: entitiesIn(Text) } };
}

/**
 * DetectPiiEntities on loopback, for one test. It throttles beyond `capacity` calls at once.
 * `answer(call, number)` may give `{ status, body }` or "hang up" in place of the documented answer.
 */
export async function startComprehend({ capacity = Infinity, delayMs = 0, answer = () => undefined } = {}) {
  const seen = { calls: [], peak: 0, throttled: 0 };
  let active = 0;
  const endpoint = await serve(async (request, response) => {
    const call = await readText(request).then(JSON.parse, () => undefined);
    if (!call) return;
    const number = seen.calls.push(call);
    let reply = refusal("ThrottlingException", "Rate exceeded");
    if (active >= capacity) seen.throttled++;
    else {
      seen.peak = Math.max(seen.peak, ++active);
      await sleep(delayMs);
      reply = (await answer(call, number)) ?? documentedAnswer(request.headers, call);
      active--;
    }
    if (reply === "hang up") return request.socket.destroy();
    response.writeHead(reply.status ?? 200, { "content-type": "application/x-amz-json-1.1" });
    response.end(typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body));
  });
  return { endpoint, seen };
}
