import { request } from "node:http";
import { collect } from "../../../lib/bytes/bytes.ts";

/** Plain node:http, since fetch will not send a Host or Sec-Fetch-Site of our choosing. */
export function send(
  endpoint: string,
  path: string,
  { method = "GET", headers = {}, body = undefined, agent = undefined } = {},
) {
  return new Promise<{ status; headers; text; json }>((resolve, reject) => {
    request(endpoint, { method, path, headers, agent }, async (response) => {
      const text = (await collect(response)).toString();
      const json = response.headers["content-type"]?.includes("json") && text ? JSON.parse(text) : undefined;
      resolve({ status: response.statusCode, headers: response.headers, text, json });
    })
      .on("error", reject)
      .end(body);
  });
}

export function inspectorApi(endpoint: string, headers = {}) {
  return async (route: string, query = {}, body = undefined) => {
    const [method, name] = route.split(" ");
    return (await send(endpoint, `/_refract/api/${name}?${new URLSearchParams(query)}`, { method, headers, body }))
      .json;
  };
}

/** The array grows as events arrive. */
export async function followEvents(endpoint: string) {
  const events = [];
  const response = await fetch(`${endpoint}/_refract/api/events`);
  void (async () => {
    let pending = "";
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const parts = (pending + text).split("\n\n");
      pending = parts.pop();
      events.push(...parts.map((part) => JSON.parse(part.replace("data: ", ""))));
    }
  })().catch(() => {});
  return events;
}
