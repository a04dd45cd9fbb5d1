import type { ByteSpan } from "../bytes/bytes.ts";
import { S3Error } from "../s3/error.ts";
import { type ByteRange, parsePartNumber, parseRange, resolveRange } from "../s3/range.ts";
import type { CoreRequest } from "./request.ts";
import type { View } from "./view.ts";

/** The part of an object that a request asks for. */
export type Selection = { range: ByteRange } | { partNumber: number };

export interface Selected {
  span: ByteSpan;
  size: number;
  partsCount?: number | undefined;
}

export function selectionOf({ headers, query }: CoreRequest): Selection | undefined {
  const header = headers.range ?? Object.entries(query).find(([name]) => name.toLowerCase() === "range")?.[1];
  if (query.partNumber === undefined) {
    const range = parseRange(header);
    return range && { range };
  }
  if (header !== undefined)
    throw new S3Error("InvalidRequest", "Cannot specify both Range header and partNumber query parameter");
  return { partNumber: parsePartNumber(query.partNumber) };
}

export async function select(selection: Selection, view: View): Promise<Selected> {
  const size = await view.measure();
  if ("range" in selection) return { span: resolveRange(selection.range, size), size };
  const part = await view.part(selection.partNumber).catch((error) => {
    if (error instanceof S3Error && error.status === 416) return undefined;
    throw error;
  });
  if (selection.partNumber > (part?.count ?? 1))
    throw new S3Error("InvalidPartNumber", "The requested partnumber is not satisfiable");
  return { span: part?.span ?? { start: 0, end: size }, size, partsCount: part?.count };
}
