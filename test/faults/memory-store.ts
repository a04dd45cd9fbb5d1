import { Readable } from "node:stream";
import { listSorted } from "../../lib/core/keys/sorted-names.ts";
import { LAST_CHARACTER } from "../../lib/s3/keys.ts";
import { listPageXml, parseListQuery } from "../../lib/s3/listing.ts";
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

  function list(parameters: URLSearchParams) {
    const query = parseListQuery(Object.fromEntries(parameters));
    const names = [...objects.keys()].filter((name) => name.startsWith(query.prefix)).sort();
    const page = listSorted(
      names.map((name) => ({ name })),
      "",
      { ...query, cursor: undefined, startAfter: query.cursor ?? query.startAfter },
      ({ name: key }) => {
        const { bytes, etag } = objects.get(key);
        return { kind: "object", key, size: bytes.length, etag, details: { LastModified: MODIFIED.toISOString() } };
      },
    );
    const last = page.entries.at(-1);
    const next = page.next && last.key + (last.kind === "folder" ? LAST_CHARACTER : "");
    return answer(200, Buffer.from(listPageXml({ bucket: "source", entries: page.entries, next }, query)));
  }

  return {
    put: async (key: string, bytes: Buffer) =>
      void objects.set(key, { bytes, etag: `"${sha256(bytes).slice(0, 32)}"` }),
    remove: async (key: string) => void objects.delete(key),
    async answer({ url, headers }) {
      const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
      const key = pathname.slice("/source/".length);
      if (!key) return list(searchParams);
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
