import type { IncomingMessage, ServerResponse } from "node:http";
import type { Bytes } from "../bytes/bytes.ts";
import type { Dialect } from "./dialect.ts";
import type { Identify } from "./read-exchange.ts";

/** A bucket or an access point (with an empty key), an object, or one version of it. */
export interface Resource {
  bucket: string;
  key: string;
  versionId?: string | undefined;
}

/** Who a request acts as. */
export interface Principal {
  /** A user's name from the config; `anonymous` for an unsigned request. */
  name: string;
  accessKeyId: string | undefined;
  /** A function's role, not a user. */
  isRole?: boolean;
  /** Whether its own rights hold an IAM action. `isAllowed` adds what the bucket's policy and ACLs say. */
  may(action: string, resource: Resource): boolean;
}

/** One request, parsed and authenticated, with the response that answers it. */
export interface Exchange {
  id: string;
  method: string;
  /** The bucket or access point as the caller named it, from the Host or the path. Empty for the service itself. */
  bucket: string;
  /** Decoded. Empty for the bucket itself. */
  key: string;
  /** Decoded, without the SigV4 parameters. */
  query: ReadonlyMap<string, string>;
  /** Lower-case names; repeats joined with commas. */
  headers: Readonly<Record<string, string>>;
  principal: Principal;
  /** For a browser's form, whose signature is in its body. */
  identify: Identify;
  /** The payload, with any aws-chunked framing removed. Sends `100 Continue` if the client waits for it. */
  body(): Bytes;
  /** Trailing headers of an aws-chunked payload, once `body()` has been read to its end. */
  trailers: Record<string, string>;
  request: IncomingMessage;
  response: ServerResponse;
  /** Absent: AWS. */
  dialect?: Dialect | undefined;
}

/** Answers an exchange, or throws `S3Error` for the server to render. Once headers are sent, a throw cuts the connection. */
export type Handler = (exchange: Exchange) => Promise<void>;
