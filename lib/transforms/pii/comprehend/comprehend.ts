// A detector that asks Amazon Comprehend. `segments.ts` cuts a text to the service's size limit, `service.ts` makes the
// calls, and `findings.ts` puts the answers back into the whole text.
import { setMaxListeners } from "node:events";
import { announceNeeds } from "../../../api/needs.ts";
import { S3Error } from "../../../s3/error.ts";
import type { DetectContext, Detector, Finding } from "../detector.ts";
import { COMPREHEND_TYPES, DATE_OF_BIRTH } from "../types.ts";
import { findingsOf, markBirthDate, withoutRepeats } from "./findings.ts";
import { type ComprehendOptions, readOptions } from "./options.ts";
import { COMPREHEND_NEED } from "./sdk.ts";
import { segments } from "./segments.ts";
import { Service } from "./service.ts";

export type { ComprehendOptions };

/** Finds PII with Amazon Comprehend. It needs the package `@aws-sdk/client-comprehend`. */
export function comprehend(options: ComprehendOptions = {}): Detector {
  const settings = readOptions(options);
  const service = new Service(settings);
  announceNeeds(COMPREHEND_NEED);

  async function detect(text: string, context: DetectContext): Promise<Finding[]> {
    const { language } = context;
    if (language !== "en" && language !== "es") {
      const given = JSON.stringify(language.slice(0, 20));
      throw new S3Error("InvalidRequest", `Comprehend finds PII only in the languages "en" and "es", not ${given}.`);
    }
    const wantsBirthDates = context.wants(DATE_OF_BIRTH);
    if (!wantsBirthDates && !COMPREHEND_TYPES.some((type) => context.wants(type))) return [];
    const found = await allOrNone(context.signal, (signal) =>
      segments(text, settings.segmentBytes).map(async (segment) =>
        findingsOf(await service.detect(segment.text, language, signal), segment),
      ),
    ).catch((cause: unknown) => {
      context.signal.throwIfAborted();
      // Only an S3Error's cause reaches the log with its message, and ours never quote the text.
      if (cause instanceof S3Error) throw cause;
      throw new S3Error("InternalError", 'The PII detector "comprehend" failed.', { cause });
    });
    const findings = withoutRepeats(found.flat());
    return wantsBirthDates ? findings.map((finding) => markBirthDate(finding, text)) : findings;
  }

  return { name: "comprehend", settings: { segmentBytes: settings.segmentBytes }, deterministic: false, detect };
}

/** Once one call has failed, the others would only cost money. */
async function allOrNone<T>(parent: AbortSignal, start: (signal: AbortSignal) => Promise<T>[]): Promise<T[]> {
  parent.throwIfAborted();
  const calls = new AbortController();
  const stop = (): void => calls.abort(parent.reason);
  setMaxListeners(0, calls.signal);
  parent.addEventListener("abort", stop, { once: true });
  try {
    return await Promise.all(start(calls.signal));
  } finally {
    parent.removeEventListener("abort", stop);
    stop();
  }
}
