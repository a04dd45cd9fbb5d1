import { Readable } from "node:stream";
import { sha256 } from "../support/bytes.ts";

const MODIFIED = new Date(1_700_000_000_000);

const answer = (status: number, body: Buffer, headers = {}) => ({
  status,
  headers: { ...headers, "content-length": body.length },
  body: Readable.from([body]),
});
const refusal = (status: number, code: string) => answer(status, Buffer.from(`<Error><Code>${code}</Code></Error>`));

/** The bucket `source`, cheap enough that a soak's time goes to the gateway. */
export function memoryStore() {
  const objects = new Map<string, { bytes: Buffer; etag: string }>();

  function list(prefix: string) {
    const entries = [...objects]
      .filter(([key]) => key.startsWith(prefix))
      .map(([key, { bytes, etag }]) => {
        const facts = `<Size>${bytes.length}</Size><ETag>${etag}</ETag><LastModified>${MODIFIED.toISOString()}</LastModified>`;
        return `<Contents><Key>${key}</Key>${facts}</Contents>`;
      });
    const page = `<Name>source</Name><MaxKeys>1000</MaxKeys><IsTruncated>false</IsTruncated>${entries.join("")}`;
    return answer(200, Buffer.from(`<ListBucketResult>${page}</ListBucketResult>`));
  }

  return {
    put: async (key: string, bytes: Buffer) =>
      void objects.set(key, { bytes, etag: `"${sha256(bytes).slice(0, 32)}"` }),
    remove: async (key: string) => void objects.delete(key),
    async answer({ url, headers }) {
      const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
      const key = pathname.slice("/source/".length);
      if (!key) return list(searchParams.get("prefix") ?? "");
      const object = objects.get(key);
      if (!object) return refusal(404, "NoSuchKey");
      const { bytes, etag } = object;
      if ((headers["if-match"] ?? etag) !== etag) return refusal(412, "PreconditionFailed");
      const described = { etag, "last-modified": MODIFIED.toUTCString(), "accept-ranges": "bytes" };
      const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? "") ?? [];
      if (first === undefined) return answer(200, bytes, described);
      const start = first ? Number(first) : Math.max(0, bytes.length - Number(last));
      const end = first && last ? Math.min(bytes.length, Number(last) + 1) : bytes.length;
      if (start >= end) return refusal(416, "InvalidRange");
      const range = `bytes ${start}-${end - 1}/${bytes.length}`;
      return answer(206, bytes.subarray(start, end), { ...described, "content-range": range });
    },
  };
}
