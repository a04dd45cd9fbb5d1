import type { CallObserver } from "../../lambda/object-lambda/call.ts";
import type { InvocationOutcome } from "../../lambda/runtime/messages.ts";
import { toS3Error } from "../../s3/error.ts";
import type { Exchange } from "../../s3/server/exchange.ts";
import type { Activity } from "./activity.ts";
import type { HeaderValues, RequestRecord } from "./api.ts";
import { blankText, blankValue } from "./blank-secrets.ts";

const MAX_LOG_LINES = 200;
const MAX_LOG_LENGTH = 32_000;
/** In the line that a Refract function logs for each request. */
const CACHE_STATE = /^\{"requestId":.*"cache":"(\w{1,16})"/;

/** Fills in one request's record as it happens. */
export class Recording implements CallObserver {
  readonly #record: RequestRecord;
  readonly #activity: Activity;
  readonly #started = performance.now();
  #logLength = 0;

  constructor({ id, method, key, principal, response }: Exchange, accessPoint: string, activity: Activity) {
    const names = { id, method, accessPoint, key: key.slice(0, 1024), caller: principal.name };
    this.#record = { ...names, startedAt: Date.now(), timing: {}, logs: [], droppedLogs: 0, errors: [] };
    this.#activity = activity;
    activity.add(this.#record);
    response.once("close", () => {
      this.#record.status = response.headersSent ? response.statusCode : 0;
      if (!response.writableEnded && this.#record.errors.length === 0)
        this.#record.errors.push({ code: "ConnectionClosed", message: "The connection closed before the body's end." });
      this.#reached("total");
    });
  }

  invoked(event: object): void {
    this.#record.event = blankValue(event);
    this.#reached("invoked");
  }

  wrote(headers: Exchange["headers"]): void {
    this.#record.writeGetObjectResponse = { headers: blankValue(headers) as HeaderValues };
    this.#reached("answered");
  }

  logged(line: string): void {
    const record = this.#record;
    const cache = CACHE_STATE.exec(line)?.[1];
    if (cache) record.cache = blankText(cache);
    if (record.logs.length < MAX_LOG_LINES && this.#logLength < MAX_LOG_LENGTH) {
      const kept = blankText(line);
      record.logs.push(kept);
      this.#logLength += kept.length;
    } else record.droppedLogs++;
    this.#activity.changed(record);
  }

  ended(outcome: InvocationOutcome): void {
    if (outcome.kind !== "returned") return;
    if (outcome.value !== null) this.#record.result = blankValue(outcome.value);
    this.#reached("answered");
  }

  failed(error: unknown): void {
    const { code, message } = toS3Error(error);
    this.#record.errors = [{ code: blankText(code), message: blankText(message) }];
    this.#activity.changed(this.#record);
  }

  #reached(moment: keyof RequestRecord["timing"]): void {
    this.#record.timing[moment] ??= Math.round((performance.now() - this.#started) * 10) / 10;
    this.#activity.changed(this.#record);
  }
}
