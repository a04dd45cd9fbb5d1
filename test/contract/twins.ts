// Twins are a source object behind an access point, and a plain object that holds its output.
import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import { logBytes } from "../support/bytes.ts";
import { rawZip } from "../transforms/decompress/zip-support.ts";
import type { RunningHost } from "./host.ts";
import { type Bucket, put, putParts } from "./wire.ts";

const LABEL = `defineTransform({ name: "label", headers: (headers) => ({ ...headers, contentType: "text/x-output" }) })`;

export const FUNCTIONS = {
  decode: `
    import { decompress, defineTransform, pipe } from "s3-refract";
    async function* unhex(bytes) {
      let text = "";
      for await (const chunk of bytes) {
        text += Buffer.from(chunk).toString();
        const even = text.length - (text.length % 2);
        yield Buffer.from(text.slice(0, even), "hex");
        text = text.slice(even);
      }
    }
    const open = (input) => (input.headers.metadata.shape === "shrinks" ? { body: () => unhex(input.body()) } : input);
    export default pipe(defineTransform({ name: "unhex", open }), decompress(), ${LABEL});`,
  relabel: `import { defineTransform } from "s3-refract"; export default ${LABEL};`,
};

const zip = (content: Buffer) => rawZip([{ name: "a.log", content, method: 8, data: deflateRawSync(content) }]);

/** Each way that an output relates to its source. `encode` makes the source of a given output. */
export const SHAPES = {
  grows: { accessPoint: "decode", suffix: ".gz", encode: (output: Buffer) => gzipSync(output, { level: 1 }) },
  shrinks: { accessPoint: "decode", suffix: ".hex", encode: (output: Buffer) => Buffer.from(output.toString("hex")) },
  "declares its size": { accessPoint: "decode", suffix: ".zip", encode: zip },
  "is its input": { accessPoint: "decode", suffix: ".log", encode: undefined },
  "has other headers only": { accessPoint: "relabel", suffix: ".log", encode: undefined },
};

export type Shape = keyof typeof SHAPES;

export interface Twins {
  key: string;
  output: Buffer;
  changed: boolean;
  sourceEtag: string;
  accessPoint: Bucket;
  plain: Bucket;
}

export function crc32Base64(bytes: Uint8Array) {
  const digest = Buffer.alloc(4);
  digest.writeUInt32BE(crc32(bytes));
  return digest.toString("base64");
}

let made = 0;

/** New twins, with bytes of their own, that no cache has seen. */
export async function makeTwins(host: RunningHost, shape: Shape, size: number, name?: string): Promise<Twins> {
  const { accessPoint, suffix, encode } = SHAPES[shape];
  const key = name ?? `twins/${made}${suffix}`;
  const output = logBytes(size, ++made);
  const source = encode?.(output) ?? output;
  const headers = { "cache-control": "max-age=60", "content-language": "pt", "x-amz-meta-shape": shape };
  const labelled = { ...headers, "content-type": "text/x-output" };
  const [stored] = await Promise.all([
    put(host.source, key, source, { ...headers, "x-amz-checksum-crc32": crc32Base64(source) }),
    // A changed output is one part, as its ETag says.
    encode ? putParts(host.plain, key, [output], labelled) : put(host.plain, key, output, labelled),
  ]);
  const buckets = { accessPoint: host.accessPoint(accessPoint), plain: host.plain };
  return { key, output, changed: Boolean(encode), sourceEtag: stored.headers.etag, ...buckets };
}
