import type { Writable } from "node:stream";

export interface LambdaContext {
  awsRequestId: string;
  functionName: string;
  getRemainingTimeInMillis(): number;
}

export type StreamingHandler = (event: unknown, stream: Writable, context: LambdaContext) => Promise<void>;

export interface Prelude {
  statusCode: number;
  headers: Record<string, string>;
}

interface LambdaRuntime {
  streamifyResponse(handler: StreamingHandler): StreamingHandler;
  HttpResponseStream: { from(stream: Writable, prelude: Prelude): Writable };
}

/** The global `awslambda` of Lambda's Node runtime. */
export function lambdaRuntime(): LambdaRuntime {
  const runtime: LambdaRuntime | undefined = Reflect.get(globalThis, "awslambda");
  if (runtime?.streamifyResponse) return runtime;
  throw new Error("This bundle is for a Function URL: it runs only on Lambda's Node runtime or under refract dev.");
}
