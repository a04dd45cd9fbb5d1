import { expect } from "vitest";
import { sha256 } from "../support/bytes.ts";
import { callOf, inPlainTerms, type Read, type Validators } from "./reads.ts";
import { crc32Base64, type Twins } from "./twins.ts";
import { type Answer, type Bucket, send } from "./wire.ts";

const COMPARED = /^(content-(type|range|encoding|language|disposition)|cache-control|expires|accept-ranges|x-amz-m)/;

/** What must be equal between twins. Length, ETag, date and checksums have rules of their own. */
function essence({ status, code, headers, body, cut }: Answer) {
  if (status >= 400) return { status, code };
  const compared = Object.entries(headers).filter(([name]) => COMPARED.test(name));
  return { status, cut, headers: Object.fromEntries(compared), length: body.length, digest: sha256(body) };
}

/** Compares reads of one pair of twins, and holds the access point to one ETag and one date across them all. */
export class Comparison {
  readonly #twins: Twins;
  readonly #validators = new Map<Bucket, Validators>();
  #identity: { etag: string; modified: string } | undefined;

  constructor(twins: Twins) {
    this.#twins = twins;
  }

  get identity() {
    return this.#identity;
  }

  async expectSame(read: Read) {
    const { accessPoint, plain } = this.#twins;
    const [actual, expected] = await Promise.all([this.#ask(accessPoint, read), this.#ask(plain, inPlainTerms(read))]);
    const about = `${JSON.stringify(read)} of ${this.#twins.key}, ${this.#twins.output.length} bytes`;
    expect(essence(actual), about).toEqual(essence(expected));
    if (actual.status >= 400) return actual;
    this.#expectOneIdentity(actual, about);
    if (actual.status === 304) return actual;
    // Only a whole GET may go without a length, so that a cold one can stream.
    if (read.method === "HEAD" || actual.status === 206 || "content-length" in actual.headers)
      expect(actual.headers["content-length"], about).toBe(expected.headers["content-length"]);
    this.#expectTrueChecksum(read, actual, about);
    return actual;
  }

  async #ask(bucket: Bucket, read: Read) {
    const validators = read.conditions || read.ifRange ? await this.#validatorsOf(bucket) : undefined;
    return send(bucket, callOf(read, this.#twins.key, validators));
  }

  /** A 304 names both validators and needs no output, so the read that follows is still cold. */
  async #validatorsOf(bucket: Bucket) {
    const { key, changed, sourceEtag } = this.#twins;
    if (!this.#validators.has(bucket)) {
      const { status, headers } = await send(bucket, { method: "HEAD", key, headers: { "if-none-match": "*" } });
      expect(status).toBe(304);
      const foreignEtag = changed ? sourceEtag : `"${"0".repeat(32)}"`;
      this.#validators.set(bucket, { etag: headers.etag, modified: Date.parse(headers["last-modified"]), foreignEtag });
    }
    return this.#validators.get(bucket);
  }

  #expectOneIdentity({ headers }: Answer, about: string) {
    const identity = { etag: headers.etag, modified: headers["last-modified"] };
    this.#identity ??= identity;
    expect(identity, about).toEqual(this.#identity);
    expect(Date.parse(identity.modified), about).not.toBeNaN();
    if (this.#twins.changed) expect(identity.etag, about).toMatch(/^"[0-9a-f]{32}-1"$/);
    else expect(identity.etag, about).toBe(this.#twins.sourceEtag);
  }

  #expectTrueChecksum(read: Read, { status, headers }: Answer, about: string) {
    const given = Object.entries(headers).filter(([name]) => /^x-amz-checksum-(?!type)/.test(name));
    if (given.length === 0) return;
    // Part 1 of one is the whole object, so its checksum may come with a 206.
    const allowed = read.checksums && (status === 200 || read.partNumber);
    expect(given, about).toEqual(allowed ? [["x-amz-checksum-crc32", crc32Base64(this.#twins.output)]] : []);
  }
}
