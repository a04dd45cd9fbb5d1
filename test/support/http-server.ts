import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** A loopback server that lives as long as the test. */
export async function serve(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** Stands in for S3's end of WriteGetObjectResponse, and records each call as it ends. */
export async function recordAnswers(status = 200) {
  const calls = [];
  const endpoint = await serve((request, response) => {
    const chunks = [];
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => response.writeHead(status).end());
    request.on("error", () => {});
    const record = () => calls.push({ headers: request.headers, body: Buffer.concat(chunks), whole: request.complete });
    request.prependListener("end", record);
    request.on("close", () => request.complete || record());
  });
  return { endpoint, calls };
}
