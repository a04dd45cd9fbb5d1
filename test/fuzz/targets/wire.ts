import assert from "node:assert/strict";
import { S3Error } from "../../../lib/s3/error.ts";
import { asciiHeaderValue, decodeHeaderText, encodeHeaderText } from "../../../lib/s3/header-text.ts";
import { parseRange, resolveRange } from "../../../lib/s3/range.ts";
import { formatQuery, parseQuery, splitUrl } from "../../../lib/s3/uri.ts";
import { childText, parseXml, xmlDocument } from "../../../lib/s3/xml.ts";
import { parsePolicy } from "../../../lib/simulator/access/policy/parse-policy.ts";
import { mutateHeader, mutateText } from "../mutate.ts";
import { attempt, type Target } from "../target.ts";

/** RFC 9110's rule, applied to each byte in exact arithmetic. */
function selectedBytes(header: string, size: number) {
  const [, first, last] = /^\s*bytes=(\d*)-(\d*)\s*$/i.exec(header) ?? [];
  if (!(first || last) || (first && last && BigInt(last) < BigInt(first))) return undefined;
  return [...Array(size).keys()].filter((at) =>
    first ? at >= BigInt(first) && (!last || at <= BigInt(last)) : size - at <= BigInt(last),
  );
}

const range: Target = (dice) => {
  const input = mutateHeader(dice, dice.pick(["bytes=10-29", "bytes=15-", "bytes=-20", "bytes=0-0,5-9"]));
  const size = dice.pick([0, 1, 20, 100]);
  return {
    input,
    async check() {
      const parsed = parseRange(input);
      const span = parsed && (await attempt(() => resolveRange(parsed, size)));
      const bytes = span instanceof S3Error ? [] : span && [...Array(span.end).keys()].slice(span.start);
      assert.deepEqual(bytes, selectedBytes(input, size));
      return Boolean(bytes?.length);
    },
  };
};

const uri: Target = (dice) => {
  const input = mutateHeader(dice, "/bucket/a%20b/../c?list-type=2&prefix=caf%C3%A9+x%2F&acl&marker=");
  return {
    input,
    async check() {
      const { query } = splitUrl(input);
      const pairs = await attempt(() => parseQuery(query));
      if (pairs instanceof S3Error) return false;
      assert.deepEqual(parseQuery(formatQuery(pairs)), pairs);
      if (/^[!-~]*$/.test(query)) assert.deepEqual(pairs, [...new URLSearchParams(`?${query}`)]);
      return true;
    },
  };
};

const headerText: Target = (dice) => {
  const input = mutateHeader(dice, dice.pick(["=?UTF-8?B?Y2Fmw6k=?= =?utf-8?q?a_=C3=A9?=", "Zoë's résumé.pdf"]));
  return {
    input,
    check() {
      const text = decodeHeaderText(input);
      assert.match(encodeHeaderText(text) + asciiHeaderValue(text), /^[ -~]*$/);
      if (/[^ -~]/.test(text)) assert.equal(decodeHeaderText(encodeHeaderText(text)), text);
      return true;
    },
  };
};

const DELETE = `<?xml version="1.0"?><s3:Delete xmlns:s3="urn:x"><!-- two --><Object><Key>a &amp; &#xe9;</Key></Object>
<Object><Key><![CDATA[<b>]]></Key><VersionId/></Object></s3:Delete>`;

const xml: Target = (dice) => {
  const input = mutateText(dice, DELETE);
  return {
    input,
    async check() {
      const Key = input.replace(/[\0-\b\v\f\ufffe\uffff]|[^\t\n\r -\uffff]/g, "");
      assert.equal(childText(parseXml(xmlDocument("Root", { Key })), "Key"), Key, "Text did not stay text");
      const root = await attempt(() => parseXml(input));
      if (root instanceof S3Error) return false;
      assert(input.includes(`</${root.name}`) || input.includes(`:${root.name}`) || input.includes("/>"));
      assert(!DELETE.slice(0, -1).startsWith(input), "A cut document was accepted");
      return true;
    },
  };
};

const POLICY = JSON.stringify({
  Version: "2012-10-17",
  Statement: [
    { Sid: "Everyone reads", Effect: "Allow", Principal: "*", Action: ["s3:Get*"], Resource: "arn:aws:s3:::b/*" },
    {
      Effect: "Deny",
      Principal: { AWS: ["123456789012"] },
      NotAction: "s3:ListBucket",
      Resource: ["arn:aws:s3:::b"],
      Condition: { StringNotLike: { "s3:prefix": ["home/*", "tmp/?"] }, Bool: { "aws:SecureTransport": false } },
    },
  ],
});

const policy: Target = (dice) => {
  const input = mutateText(dice, POLICY);
  return {
    input,
    async check() {
      const statements = await attempt(() => parsePolicy(input, "b"));
      if (statements instanceof S3Error) return false;
      const written = [JSON.parse(input).Statement].flat();
      assert.deepEqual(
        statements.map(({ effect, conditions }) => [effect, conditions.length]),
        written.map(({ Effect, Condition = {} }) => [Effect, Object.values(Condition).flatMap(Object.keys).length]),
        "A statement or condition was dropped",
      );
      return true;
    },
  };
};

export const WIRE: Record<string, Target> = { range, uri, "header text": headerText, xml, "bucket policy": policy };
