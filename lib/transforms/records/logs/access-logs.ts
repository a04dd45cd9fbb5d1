// The access logs of Application Load Balancers and of S3: fields by position, parted by spaces, with no header.
// They are no tables in the sense of tables/: AWS appends fields over time, and S3 does not escape a client's quotes.
import { malformed, tooLong } from "../errors.ts";
import { columnsOf, finder } from "../names.ts";
import type { CheckedOptions } from "../options.ts";
import type { Projection } from "../projection.ts";
import type { KeptRow } from "../refine.ts";
import { inSmallPieces, type Row, type Source, startingWith, type Text } from "../source.ts";
import type { Writer } from "../write-json.ts";
import { cellOf, standard } from "../write-table.ts";

export interface AccessLog {
  title: string;
  start: RegExp;
  fields: readonly string[];
  /** How many of them the oldest logs have. */
  required: number;
  /**
   * What follows the closing quote of each field that a client writes. The last match on the line counts for those in
   * `last`, so that no user agent can forge the fields after it.
   */
  first: Readonly<Record<string, RegExp>>;
  last: Readonly<Record<string, RegExp>>;
}

export const ALB: AccessLog = {
  title: "an Application Load Balancer's access log",
  start: /^[a-z][a-z\d]* \d{4}-\d\d-\d\dT/,
  fields: `type time elb client:port target:port request_processing_time target_processing_time
    response_processing_time elb_status_code target_status_code received_bytes sent_bytes request user_agent ssl_cipher
    ssl_protocol target_group_arn trace_id domain_name chosen_cert_arn matched_rule_priority request_creation_time
    actions_executed redirect_url error_reason target:port_list target_status_code_list classification
    classification_reason conn_trace_id transformed_host transformed_uri request_transform_status`.split(/\s+/),
  required: 17,
  first: { request: /" "/g },
  last: { user_agent: /" [\w-]+ (?:TLS\S*|-) (?:arn:\S+|-)(?= "|$)/g },
};

export const S3_ACCESS: AccessLog = {
  title: "an S3 server access log",
  start: /^\S+ \S+ \[\d\d\//,
  fields: `bucket_owner bucket time remote_ip requester request_id operation key request_uri http_status error_code
    bytes_sent object_size total_time turn_around_time referer user_agent version_id host_id signature_version
    cipher_suite authentication_type host_header tls_version access_point_arn acl_required source_region`.split(/\s+/),
  required: 18,
  first: { request_uri: /" (?:\d{3}|-) /g, referer: /" (?:"|- )/g },
  last: { user_agent: /" [^\s"]+(?:$| [^\s"]+ (?:Sig\w+|-) )/g },
};

const ANY_CLOSING = /(?<!\\)"(?= |$)/g;

function search(pattern: RegExp | undefined, line: string, from: number): number | undefined {
  if (!pattern) return undefined;
  pattern.lastIndex = from;
  return pattern.exec(line)?.index;
}

function closingOf(line: string, from: number, field: string, log: AccessLog): number | undefined {
  let last: number | undefined;
  for (let at = search(log.last[field], line, from); at !== undefined; at = search(log.last[field], line, at + 1))
    last = at;
  return last ?? search(log.first[field], line, from) ?? search(ANY_CLOSING, line, from);
}

/** A line's fields as they are written, with their quotes or brackets. `undefined` if a quote is never closed. */
function tokensOf(line: string, log: AccessLog): string[] | undefined {
  const tokens: string[] = [];
  for (let at = 0; at < line.length; ) {
    const field = log.fields[tokens.length] ?? "";
    let closing: number | undefined = at;
    if (line[at] === '"') closing = closingOf(line, at + 1, field, log);
    else if (line[at] === "[" && field === "time") closing = Math.max(at, line.indexOf("]", at));
    if (closing === undefined) return undefined;
    const space = line.indexOf(" ", closing);
    const end = space < 0 ? line.length : space;
    tokens.push(line.slice(at, end));
    at = end + 1;
  }
  return tokens;
}

function isEnclosed(token: string): boolean {
  return token[0] === '"' || (token[0] === "[" && token.endsWith("]"));
}

function textOf(token: string = ""): string {
  return isEnclosed(token) ? token.slice(1, -1) : token;
}

async function* rowsIn(text: Text, log: AccessLog, width: number, maxLength: number): AsyncGenerator<Row[]> {
  let number = 0;
  const rowOf = (raw: string): Row[] => {
    const line = raw.trimEnd();
    if (raw.length > maxLength) throw tooLong(number + 1, maxLength);
    number++;
    if (line === "") return [];
    const tokens = log.start.test(line) ? tokensOf(line, log) : undefined;
    if (!tokens || tokens.length < log.required) throw malformed(number, `is no whole line of ${log.title}`);
    const cells: string[] = [];
    for (let index = 0; index < width; index++) cells.push(textOf(tokens[index]));
    return [{ raw, cells }];
  };
  let unfinished = "";
  for await (const piece of inSmallPieces(startingWith(text.sample, text.rest))) {
    const lines = piece.split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield lines.flatMap((line) => rowOf(`${line}\n`));
    if (unfinished.length > maxLength) throw tooLong(number + 1, maxLength);
  }
  yield rowOf(unfinished);
}

/** A new value in the place of `token`. As AWS does in URLs, what would end the field is percent-encoded. */
function rewritten(token: string, value: string | undefined): string {
  if (value === textOf(token)) return token;
  const text = (value || "-").replace(isEnclosed(token) ? /["\]\r\n]/g : /["[\s]/g, encodeURIComponent);
  return isEnclosed(token) ? token.charAt(0) + text + token.slice(-1) : text;
}

/** Readers find fields by position, so one that is left out stays as `-`. */
function logWriter(log: AccessLog, names: readonly string[], projection: Projection): Writer {
  const find = finder(names);
  const kept = projection.tableColumns();
  const valuesOf = (row: KeptRow): Map<number, string | undefined> => {
    if (!row.mapped) return new Map(kept.map(({ index }) => [index, row.cells?.[index]]));
    return new Map(
      projection.fields(row).map(([name, json]) => {
        const index = find(name);
        if (index !== undefined) return [index, cellOf(json)];
        throw new TypeError(`records: map adds a field, for which ${log.title} has no place. Set to.`);
      }),
    );
  };
  const record = (row: KeptRow): string => {
    const line = row.raw.trimEnd();
    const values = valuesOf(row);
    const tokens = tokensOf(line, log) ?? [];
    return tokens.map((token, index) => rewritten(token, values.get(index))).join(" ") + row.raw.slice(line.length);
  };
  return { start: "", record: projection.isIdentity ? ({ raw }) => raw : record, end: () => "" };
}

export function readAccessLog(log: AccessLog, text: Text, options: CheckedOptions): Source {
  const known = options.columns ?? log.fields;
  // The first line shows how many fields are newer than the list. They are named by position.
  const [firstLine = ""] = text.sample.trimStart().split("\n", 1);
  const width = Math.max(known.length, tokensOf(firstLine.trimEnd(), log)?.length ?? 0);
  const columns = columnsOf(Array.from({ length: width }, (_, index) => known[index] ?? ""));
  const names = columns.map(({ key }) => key);
  return {
    format: "csv",
    newline: "\n",
    table: { columns, dialect: () => standard(" "), header: undefined, directives: "", hasRowNames: false },
    batches: rowsIn(text, log, width, options.maxRecordLength),
    ownWriter: (projection) => logWriter(log, names, projection),
  };
}
