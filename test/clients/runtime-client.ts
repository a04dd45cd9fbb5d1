// AWS's own runtime client for Node, against a Runtime API on loopback.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { serve } from "../support/http-server.ts";
import { TOOLS } from "./programs.ts";

/** Starts the bundle in `folder`. `invoke` gives what the client then posts: its kind, body and trailers. */
export async function startRuntimeClient(folder: string, environment: Record<string, string>) {
  const events = [];
  const pollers = [];
  let posted;
  function deliver() {
    if (events.length === 0 || pollers.length === 0) return;
    pollers
      .shift()
      .writeHead(200, {
        "lambda-runtime-aws-request-id": "request",
        "lambda-runtime-deadline-ms": Date.now() + 60_000,
        "lambda-runtime-invoked-function-arn": "arn:aws:lambda:us-east-1:111122223333:function:f",
      })
      .end(JSON.stringify(events.shift()));
  }
  const api = await serve(async (request, response) => {
    if (request.method === "GET") return pollers.push(response) && deliver();
    const body = await request.toArray().then(Buffer.concat, () => undefined);
    response.writeHead(202).end("{}");
    posted?.({ kind: request.url.split("/").slice(-2).join("/"), body, trailers: request.trailers });
  });

  const child = spawn(
    join(TOOLS, "node24/bin/node"),
    [join(TOOLS, "runtime-client/node_modules/aws-lambda-ric/index.mjs")],
    {
      cwd: folder,
      env: {
        ...process.env,
        ...environment,
        AWS_LAMBDA_RUNTIME_API: new URL(api).host,
        AWS_LAMBDA_NODEJS_USE_ALTERNATIVE_CLIENT_1: "true",
        AWS_EXECUTION_ENV: "AWS_Lambda_nodejs24.x",
        AWS_LAMBDA_FUNCTION_NAME: "f",
        AWS_LAMBDA_FUNCTION_VERSION: "$LATEST",
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "1024",
        AWS_LAMBDA_LOG_GROUP_NAME: "/aws/lambda/f",
        AWS_LAMBDA_LOG_STREAM_NAME: "local",
        LAMBDA_TASK_ROOT: folder,
        _HANDLER: "index.handler",
      },
    },
  );
  onTestFinished(() => void child.kill("SIGKILL"));
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
  const exited = once(child, "close").then(() => Promise.reject(new Error(`The client exited:\n${log}`)));
  exited.catch(() => {});

  return function invoke(event) {
    const answer = new Promise((resolve) => (posted = resolve));
    events.push(event);
    deliver();
    return Promise.race([answer, exited]);
  };
}
