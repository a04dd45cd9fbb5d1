import type { InvokeMessage } from "./messages.ts";

export const CALLBACK_WARNING =
  "The handler takes a callback, and Lambda's nodejs24.x would refuse to start it. " +
  "Make it an async function of (event, context).";

type Callback = (error?: unknown, value?: unknown) => void;
export type LambdaHandler = (event: unknown, context: LambdaContext, callback: Callback) => unknown;

interface LambdaContext {
  awsRequestId: string;
  invokedFunctionArn: string;
  functionName: string | undefined;
  functionVersion: string | undefined;
  memoryLimitInMB: string | undefined;
  logGroupName: string | undefined;
  logStreamName: string | undefined;
  callbackWaitsForEmptyEventLoop: boolean;
  getRemainingTimeInMillis(): number;
  done: Callback;
  succeed(value?: unknown): void;
  fail(error?: unknown): void;
}

export function lambdaContext({ requestId, functionArn, deadline }: InvokeMessage, done: Callback): LambdaContext {
  return {
    awsRequestId: requestId,
    invokedFunctionArn: functionArn,
    functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
    callbackWaitsForEmptyEventLoop: true,
    getRemainingTimeInMillis: () => Math.max(0, deadline - Date.now()),
    done,
    succeed: (value) => done(null, value),
    fail: (error) => done(error ?? "handled"),
  };
}

/** Calls a handler as Lambda does: one that returns no promise has ended when nothing is left in the event loop. */
export function callHandler(handler: LambdaHandler, message: InvokeMessage): Promise<unknown> {
  let onEmptyLoop = (): void => {};
  return new Promise((resolve, reject) => {
    let calledBack: unknown;
    const done: Callback = (error, value) => (error == null ? resolve(value) : reject(error));
    const context = lambdaContext(message, done);
    const returned = handler(message.event, context, (error, value) => {
      if (error != null || !context.callbackWaitsForEmptyEventLoop) done(error, value);
      calledBack = value;
    });
    if (typeof (returned as PromiseLike<unknown> | undefined)?.then === "function") {
      (returned as PromiseLike<unknown>).then((value) => resolve(value ?? calledBack), reject);
      return;
    }
    onEmptyLoop = () => resolve(calledBack);
    process.once("beforeExit", onEmptyLoop);
    process.channel?.unref();
  }).finally(() => {
    process.off("beforeExit", onEmptyLoop);
    process.channel?.ref();
  });
}
