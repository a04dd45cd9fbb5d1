import { STATUS_CODES } from "node:http";
import { S3Error } from "../../s3/error.ts";
import type { InvocationOutcome } from "../runtime/messages.ts";

export function invalidResponse(reason: string): S3Error {
  return new S3Error("LambdaInvalidResponse", `The Lambda function's response is not valid: ${reason}`);
}

/** What the caller gets when an invocation ends with no answer. The function's own error may quote the object. */
export function unanswered({ kind }: InvocationOutcome): S3Error {
  const fault = (code: string, message: string): S3Error => new S3Error(code, message, { status: 500 });
  switch (kind) {
    case "returned":
      return fault(
        "LambdaResponseNotReceived",
        "The Lambda exited without successfully calling WriteGetObjectResponse.",
      );
    case "failed":
      return fault("LambdaRuntimeError", "The Lambda function failed to build, load or run. The log has the details.");
    case "timed-out":
      return fault("LambdaTimeout", "The Lambda function did not finish its response in time.");
    case "throttled":
      return new S3Error("SlowDown", "Every process of the Lambda function is busy. Please reduce your request rate.");
  }
}

/** An error that the function chose. Where it gave no code or no message, the status lends one. */
export function functionError(
  status: number,
  code: string | null | undefined,
  message: string | null | undefined,
  headers: Readonly<Record<string, string>> = {},
): S3Error {
  const reason = STATUS_CODES[status] ?? "Error";
  return new S3Error(code || reason.replace(/\W/g, ""), message || reason, { status, headers });
}
