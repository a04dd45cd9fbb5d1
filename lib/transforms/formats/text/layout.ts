// Chooses the scanner for a text.
import type { Input } from "../../../api/transform.ts";
import type { Fields } from "../../model/fields.ts";
import { notText, TextCodec } from "../../text/text-codec.ts";
import type { TableOptions } from "../csv/dialect.ts";
import { CsvScanner } from "../csv/scanner.ts";
import { noHeader, sniff, type Table } from "../csv/sniff.ts";
import { detectTextFormat, isMislabelled, onlyResemblesTable, type TextFormat } from "../detect.ts";
import { JsonScanner } from "../json/scanner.ts";
import { ALB, S3_ACCESS } from "../logs/access-logs.ts";
import { AccessLogScanner } from "../logs/scanner.ts";
import { logTable } from "../logs/tables.ts";
import { XmlScanner } from "../xml/scanner.ts";
import { isYaml } from "../yaml/passage.ts";
import { YamlScanner } from "../yaml/scanner.ts";
import { TextScanner } from "./scanner.ts";
import type { Scanner } from "./window.ts";

export interface ScanOptions {
  /** Without it, the format is told from the name, the content type and the content. */
  format?: TextFormat | "text" | "alb" | "s3-access" | "vpc-flow" | "cloudfront" | undefined;
  table?: TableOptions | undefined;
  encoding?: string | undefined;
}

/** Mostly ASCII, but their text is compressed, encoded or cut into pieces. */
const DOCUMENTS: readonly (readonly [start: RegExp, kind: string])[] = [
  [/^\s*%PDF-\d/, "a PDF document"],
  [/^%!(?:PS|\r|\n)/, "a PostScript document"],
  [/^\{\\rtf\d/, "an RTF document"],
  [/^ÐÏ.à¡±/, "an Office document"],
  [/^-----BEGIN PGP MESSAGE-----/, "an encrypted message"],
];

function isHtml(sample: string, { name, headers }: Input): boolean {
  const start = sample.slice(0, 1024);
  return (
    /<!doctype html|<html[\s>]/i.test(start) || /\.html?$/i.test(name) || /\/html/i.test(headers.contentType ?? "")
  );
}

/** `sample` is the start of the text, or all of it if `isWhole`. */
export function scannerFor(
  sample: string,
  isWhole: boolean,
  input: Input,
  options: ScanOptions,
  fields: Fields,
): Scanner {
  const document = DOCUMENTS.find(([start]) => start.test(sample));
  if (document) throw notText(`it is ${document[1]}`);
  const detected = options.format ? undefined : detectTextFormat(sample, isWhole, input);
  const mislabelled = isMislabelled(sample, detected) && tableIn(sample, isWhole, { table: options.table }, fields);
  if (mislabelled) return new CsvScanner(fields, mislabelled);
  const format = options.format ?? detected;
  if (format === "json") return new JsonScanner(fields);
  if (format === "xml") return new XmlScanner(fields, isHtml(sample, input));
  if (format === "yaml" || (!format && isYaml(sample)))
    return new YamlScanner(fields, fields.root, () =>
      new TextCodec(input.headers, options.encoding).decode(input.body()),
    );
  if (format === "alb" || format === "s3-access")
    return new AccessLogScanner(fields, format === "alb" ? ALB : S3_ACCESS, options.table?.columns);
  const given =
    format === "vpc-flow" || format === "cloudfront" ? logTable(format, sample, options.table) : options.table;
  const isText = format === "text" || (!format && onlyResemblesTable(sample, input));
  const table = isText ? undefined : tableIn(sample, isWhole, { format, table: given }, fields);
  return table ? new CsvScanner(fields, table) : new TextScanner(fields);
}

/** Refuses a table in which the fields that the user protects could not be found for sure. */
function tableIn(
  text: string,
  isWhole: boolean,
  { format, table: given }: ScanOptions,
  fields: Fields,
): Table | undefined {
  const names = {
    isNamed: (name: string): boolean => ["protected", "kept"].includes(fields.statusOf(name) ?? ""),
    isKnown: (name: string): boolean => (fields.statusOf(name) ?? "known") !== "known",
  };
  const options = { ...(format === "tsv" && { delimiter: "\t" }), ...given };
  const table = sniff({ text, isWhole, isCsv: format === "csv", names, options });
  const isTable = format !== undefined || table.isEvident;
  if (fields.plan.needsNames && !table.header && !table.names && (isTable || table.isRegular))
    throw noHeader("For fields to apply, name its columns with columns");
  return isTable ? table : undefined;
}
