import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { FunctionCode } from "../../lambda/deployment.ts";
import { packagePath } from "../../project/build/package-files.ts";
import type { Project } from "../../project/config/project.ts";
import { parseAddress } from "../../s3/addressing.ts";
import { S3Error } from "../../s3/error.ts";
import { splitUrl } from "../../s3/uri.ts";
import type { Extension } from "../../simulator/extension.ts";
import { Activity } from "./activity.ts";
import { Callers } from "./callers.ts";
import { checkSite, checkToken, PROTECTIVE_HEADERS, sandboxInBrowsers } from "./guards.ts";
import { Recording } from "./recording.ts";
import { sendFailure } from "./reply.ts";
import { answerApi } from "./routes.ts";

const FILES = new Map([
  ["/", { name: "index.html", type: "text/html" }],
  ["/app.js", { name: "app.js", type: "text/javascript" }],
  ["/app.css", { name: "app.css", type: "text/css" }],
]);

function isPageFile(path: string): boolean {
  return FILES.has(path);
}

async function sendPageFile(path: string, { method }: IncomingMessage, response: ServerResponse): Promise<void> {
  const file = FILES.get(path);
  if (!file || (method !== "GET" && method !== "HEAD"))
    throw new S3Error("MethodNotAllowed", "The page can only be read.", { headers: { allow: "GET, HEAD" } });
  const content = await readFile(packagePath("dist/lib/dev/inspector/page", file.name));
  response.writeHead(200, { "content-type": `${file.type}; charset=utf-8`, "content-length": content.length });
  response.end(content);
}

function newToken(): string {
  return randomBytes(24).toString("base64url");
}

const ROOT = "/_refract";
const API = `${ROOT}/api/`;

/** The page at /_refract/ and its API. Give the simulator its `extension`, then `open` it. */
export class Inspector {
  readonly extension: Extension;
  #project: Project;
  readonly #host: string | undefined;
  #token: string | undefined;
  #callers: Callers;
  readonly #activity = new Activity();
  #endpoint = "";

  /** `host` is the name that the simulator listens on. */
  constructor(project: Project, host: string | undefined) {
    this.#project = project;
    this.#host = host;
    this.#callers = new Callers(project);
    this.#token = this.#callers.names ? newToken() : undefined;
    this.extension = {
      take: (request, response) => this.#take(request, response),
      identify: (accessKeyId) => this.#callers.identify(accessKeyId),
      observe: (exchange, accessPoint) => new Recording(exchange, accessPoint, this.#activity),
    };
  }

  /** Returns the page's address. The token is in its fragment, which a browser sends to nobody. */
  open(endpoint: string): string {
    this.#endpoint = endpoint;
    return `${endpoint}${ROOT}/${this.#token ? `#token=${this.#token}` : ""}`;
  }

  /** After a change to the config. A page that is open keeps its token. */
  show(project: Project): void {
    if (project === this.#project) return;
    this.#project = project;
    this.#callers = new Callers(project);
    if (this.#callers.names) this.#token ??= newToken();
  }

  built(accessPoint: string, code: FunctionCode): void {
    const at = Date.now();
    this.#activity.built(
      accessPoint,
      "buildError" in code ? { status: "failed", at, error: code.buildError } : { status: "built", at },
    );
  }

  #take(request: IncomingMessage, response: ServerResponse): boolean {
    const { path } = splitUrl(request.url ?? "/");
    const isOurs =
      path === ROOT || path.startsWith(API) || (path.startsWith(ROOT) && isPageFile(path.slice(ROOT.length)));
    // Under a bucket's own host, such a path is a key.
    if (!isOurs || parseAddress(request.headers.host ?? "", "/").bucket) {
      sandboxInBrowsers(request, response);
      return false;
    }
    void this.#answer(path, request, response)
      .catch((error) => sendFailure(response, error))
      .finally(() => request.resume());
    return true;
  }

  async #answer(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(PROTECTIVE_HEADERS)) response.setHeader(name, value);
    checkSite(request, this.#host);
    if (path === ROOT) return void response.writeHead(302, { location: `${ROOT}/` }).end();
    if (!path.startsWith(API)) return sendPageFile(path.slice(ROOT.length), request, response);
    if (this.#token) checkToken(request, this.#token);
    const parts = {
      project: this.#project,
      callers: this.#callers,
      activity: this.#activity,
      endpoint: this.#endpoint,
    };
    return answerApi(path.slice(API.length), parts, request, response);
  }
}
