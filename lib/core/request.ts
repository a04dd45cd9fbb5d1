import type { Bytes } from "../bytes/bytes.ts";
import type { Caller } from "../transform/transform.ts";
import type { Source } from "./source.ts";
import type { Trace } from "./trace.ts";

/** A GET, HEAD or List, as every host hands it to the core. */
export interface CoreRequest {
  source: Source;
  /** Empty for a listing. */
  key: string;
  versionId: string | undefined;
  caller: Caller;
  /** Lower-case names, and values as they were on the wire. */
  headers: Readonly<Record<string, string>>;
  query: Readonly<Record<string, string>>;
  payload: string;
  /** When work must stop, in milliseconds since the epoch. */
  deadline: number;
  trace?: Trace | undefined;
  /** Aborts when the caller has left, on hosts that can tell. */
  signal?: AbortSignal | undefined;
}

/** A successful answer. Failures are thrown. */
export interface ObjectResponse {
  status: 200 | 206 | 304;
  /** Lower-case names and ASCII values. */
  headers: Record<string, string>;
  /** If a stream throws, the host must cut the connection, never end it. */
  body?: Uint8Array | Bytes | undefined;
}
