import type { ObjectResponse } from "../../../core/request.ts";
import type { Trace } from "../../../core/trace.ts";
import { S3Error } from "../../../s3/error.ts";
import { parseListQuery } from "../../../s3/listing.ts";
import type { Exchange, Operation } from "../backend.ts";
import { admit } from "./admit.ts";
import { objectAttributes } from "./attributes.ts";
import { presentListing } from "./documents.ts";
import type { GatewayUser, ServedAccessPoint } from "./options.ts";
import type { Asked } from "./read-request.ts";
import { accessDenied, rightsOn } from "./users.ts";

export interface Call {
  id: string;
  user: GatewayUser;
  accessPoint: ServedAccessPoint;
  deadline: number;
  send: Exchange["deliver"];
}

/** Answers an authorized request for an object or a listing, through the access point's backend. */
export async function askFunction(asked: Asked, call: Call, signal: AbortSignal, trace: Trace): Promise<void> {
  const { id, user, accessPoint, deadline, send } = call;
  const { name, backend } = accessPoint;
  const caller = { name: user.name, accessKeyId: user.accessKeyId };
  const headerNames = asked.rawHeaders.filter((_, at) => at % 2 === 0);

  async function ask(what: Asked, operation: Operation, deliver: Exchange["deliver"]): Promise<void> {
    const request = {
      id,
      accessPoint: name,
      operation,
      caller,
      headerNames,
      deadline,
      ...admit(what, operation, accessPoint),
    };
    try {
      await backend.answer(request, { signal, trace, deliver });
    } catch (error) {
      // As on S3, only those who may list learn that a key is missing.
      const isMissing = error instanceof S3Error && /^NoSuch(Key|Version)$/.test(error.code);
      throw isMissing && !rightsOn(user, name).includes("list") ? accessDenied() : error;
    }
  }

  async function head(what: Asked): Promise<ObjectResponse> {
    let answer: ObjectResponse | undefined;
    await ask(what, "HeadObject", async (response) => {
      answer = response;
    });
    if (!answer) throw new Error("The function did not answer a HEAD.");
    return answer;
  }

  switch (asked.operation) {
    case "GetObject":
    case "HeadObject":
      return ask(asked, asked.operation, send);
    case "ListObjects":
    case "ListObjectsV2": {
      const query = parseListQuery(Object.fromEntries(asked.query));
      return ask(asked, asked.operation, async (listing) => send(await presentListing(listing, query, asked.bucket)));
    }
    default:
      return send(await objectAttributes(asked, accessPoint, head));
  }
}
