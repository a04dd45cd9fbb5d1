// Whatever goes wrong in a detector fails the request: text that it did not examine must not leave.
import { abortable } from "../../bytes/abortable.ts";
import { S3Error } from "../../s3/error.ts";
import type { DetectContext, Detector, Finding } from "./detector.ts";
import { TYPE_NAME } from "./types.ts";

export function detectorTimedOut(name: string, ms: number): S3Error {
  return new S3Error("ServiceUnavailable", `The PII detector "${name}" did not answer within ${ms / 1000} s.`);
}

export async function runDetector(
  detector: Detector,
  text: string,
  context: DetectContext,
  timeoutMs: number,
): Promise<readonly Finding[]> {
  context.signal.throwIfAborted();
  const call = new AbortController();
  const giveUp = (): void => call.abort(context.signal.reason);
  context.signal.addEventListener("abort", giveUp);
  const timer = setTimeout(() => call.abort(detectorTimedOut(detector.name, timeoutMs)), timeoutMs);
  let findings: unknown;
  try {
    findings = await abortable(detector.detect(text, { ...context, signal: call.signal }), call.signal);
  } catch (error) {
    call.signal.throwIfAborted();
    if (error instanceof S3Error) throw error;
    throw new S3Error("InternalError", `The PII detector "${detector.name}" failed.`, { cause: withoutMessage(error) });
  } finally {
    clearTimeout(timer);
    context.signal.removeEventListener("abort", giveUp);
  }
  if (Array.isArray(findings) && findings.every((finding) => isFinding(finding, text))) return findings;
  throw new S3Error(
    "InternalError",
    `The PII detector "${detector.name}" must return a list of { type, start, end, score }, with the type in capitals, the span inside the text and the score from 0 to 1.`,
  );
}

function isFinding(finding: Partial<Finding> | null | undefined, text: string): boolean {
  const { type, start = -1, end = -1, score } = finding ?? {};
  const isSpan = Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= text.length;
  return (
    isSpan && typeof score === "number" && score >= 0 && score <= 1 && typeof type === "string" && TYPE_NAME.test(type)
  );
}

/** The cause is logged, and a detector's message may quote the text. */
function withoutMessage(error: unknown): Error {
  const safe = new Error("The detector threw. Its message is withheld, because it may quote the object.");
  if (!(error instanceof Error)) return safe;
  const frames = (error.stack ?? "").replace(error.message, "").match(/^ {4}at .*$/gm) ?? [];
  safe.stack = [`${error.name}: ${safe.message}`, ...frames].join("\n");
  return safe;
}
