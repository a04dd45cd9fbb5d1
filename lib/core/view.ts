import type { ByteSpan, Bytes } from "../bytes/bytes.ts";
import type { ObjectHeaders } from "../transform/transform.ts";
import type { ObjectPart } from "./source.ts";

/** An output as a plain object: all that GET, HEAD and List need to know of it. */
export interface View {
  /** Whether these are the source's own bytes. */
  readonly untouched: boolean;
  /** Unknown only while an output whose runs may differ is still being made. */
  readonly etag: string | undefined;
  readonly headers: ObjectHeaders;
  /** The size, if it is known without more work. */
  readonly size: number | undefined;
  /** The `x-amz-checksum-*` headers, as far as they are known. */
  readonly checksums: Readonly<Record<string, string>>;
  measure(): Promise<number>;
  /** `undefined` for an object that was not stored in parts. */
  part(partNumber: number): Promise<ObjectPart | undefined>;
  /** A span comes only from an output that has been checked to its end. */
  read(span?: ByteSpan): Bytes;
}
