import type { ObjectResponse, Trace } from "../../../core/request.ts";
import { TRANSFORMED_ACTIONS } from "../../../s3/access-point.ts";
import { S3Error } from "../../../s3/error.ts";
import { type ListPage, type ListQuery, parseListQuery } from "../../../s3/listing.ts";
import type { Principal } from "../../../s3/server/exchange.ts";
import { listWithin, withListQuery } from "../../../s3/server/list-within.ts";
import { iamActionOf } from "../../../s3/server/users.ts";
import type { Operation, Responder } from "../backend.ts";
import { admit } from "./admit.ts";
import { objectAttributes } from "./attributes.ts";
import { accessDenied } from "./authenticate.ts";
import { listingResponse } from "./documents.ts";
import type { ServedAccessPoint } from "./options.ts";
import type { S3Request } from "./read-request.ts";
import { keptAlive } from "./slow-listing.ts";

export interface Admission {
  id: string;
  principal: Principal;
  accessPoint: ServedAccessPoint;
  deadline: number;
  /** Whether the client could tell a cut body of unknown length from a whole one. */
  takesChunks: boolean;
  send: Responder["deliver"];
}

async function unexpected(): Promise<never> {
  throw new Error("The function answered another operation.");
}

/** Answers an authorized request for an object or a listing, through the access point's backend. */
export async function askFunction(
  asked: S3Request,
  admission: Admission,
  signal: AbortSignal,
  trace: Trace,
): Promise<void> {
  const { id, principal, accessPoint, deadline, send } = admission;
  const { name, backend } = accessPoint;
  const caller = {
    name: principal.name,
    accessKeyId: principal.accessKeyId,
    arn: principal.arn,
    attributes: principal.attributes,
  };
  const prefixes = principal.prefixes?.(iamActionOf(asked), name);
  const headerNames = asked.rawHeaders.filter((_, at) => at % 2 === 0);

  async function ask(what: S3Request, operation: Operation, receiver: Partial<Responder>): Promise<void> {
    const request = {
      id,
      accessPoint: name,
      operation,
      caller,
      prefixes,
      headerNames,
      deadline,
      ...admit(what, operation, accessPoint),
    };
    try {
      await backend.answer(request, { signal, trace, deliver: unexpected, deliverListing: unexpected, ...receiver });
    } catch (error) {
      // As on S3, only those who may list learn that a key is missing.
      const isMissing = error instanceof S3Error && /^NoSuch(Key|Version)$/.test(error.code);
      throw isMissing && !principal.may("s3:ListBucket", { bucket: name, key: "" }) ? accessDenied() : error;
    }
  }

  async function head(what: S3Request): Promise<ObjectResponse> {
    let answer: ObjectResponse | undefined;
    await ask(what, "HeadObject", {
      deliver: async (response) => {
        answer = response;
      },
    });
    if (!answer) throw new Error("The function did not answer a HEAD.");
    return answer;
  }

  async function list(operation: Operation, query: ListQuery): Promise<ListPage> {
    let answer: ListPage | undefined;
    const what = prefixes ? { ...asked, query: withListQuery(asked.query, query) } : asked;
    await ask(what, operation, {
      deliverListing: async (page) => {
        answer = page;
      },
    });
    if (!answer) throw new Error("The function did not answer a listing.");
    return answer;
  }

  const operation = TRANSFORMED_ACTIONS.find((action) => action === asked.operation);
  if (!operation) return send(await objectAttributes(asked, accessPoint, head));
  if (asked.key) return ask(asked, operation, { deliver: send });
  const query = parseListQuery(Object.fromEntries(asked.query));
  const page = listWithin(prefixes, query, (part) => list(operation, part));
  const response = page.then((whole) => listingResponse(whole, query, asked.bucket));
  return send(await (admission.takesChunks ? keptAlive(response) : response));
}
