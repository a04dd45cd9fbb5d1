import { existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { loadPolicies } from "../dev/policy-matrix.ts";
import { originAccess } from "../hosts/gateway/origin.ts";
import { isBucketName } from "../s3/addressing.ts";
import { storeEndpoint } from "../s3/client/store.ts";
import { S3Error } from "../s3/error.ts";
import { type Problem, problemsAgainst } from "../scan/against.ts";
import { draftOf, isDraftable, stagesFor } from "../scan/draft.ts";
import { pathOf, type ScannedTable, type ScanReport, type Totals } from "../scan/report.ts";
import { DEFAULT_SAMPLE, noTotals, scan } from "../scan/scan.ts";
import { bucketStore, folderStore, type Store } from "../scan/stores.ts";
import { S3Source } from "../storage/source/s3-source.ts";
import { configuredAccessPoint } from "./access-point.ts";
import { type Arguments, UsageError } from "./arguments.ts";
import { storeOf } from "./store-flags.ts";
import { counted, inColumns, printable, StatusLine, shownSize } from "./terminal.ts";

const MAX_SAMPLE = 10_000;

type Values = Arguments<"scan">["values"];

export async function run({ values, positionals: [source = ""] }: Arguments<"scan">): Promise<number> {
  const sample = sampleOf(values.sample);
  // Loading a function may change the working folder.
  const draft = values.draft && resolve(values.draft);
  if (draft && values.against) throw new UsageError("Give --draft or --against, not both");
  if (draft && existsSync(draft)) throw new Error(`${values.draft} exists already, and a draft overwrites nothing.`);
  const { store, bucket } = await openStore(source, values);
  const configured = values.against ? await configuredAccessPoint(values.against, values.config) : undefined;
  const declared = configured && (await loadPolicies(configured.accessPoint)).flatMap(({ tables }) => tables);

  const totals = noTotals();
  const status = new StatusLine(process.stderr, () => progressOf(totals));
  const report = await scan(store, { sample, declared, totals })
    .catch((error) => {
      throw error instanceof S3Error ? new Error(`${source} cannot be listed. ${explained(error)}`) : error;
    })
    .finally(() => status.stop());
  // A mistyped prefix must not pass a check.
  if (declared && totals.filesRead === 0)
    throw new Error(`Nothing in ${source} could be read, so nothing was checked.`);

  const problems = declared && problemsAgainst(report, declared);
  if (values.json) console.log(JSON.stringify(jsonOf(report, problems), null, 2));
  else console.log([...sections(report, problems), summaryOf(report, sample)].join("\n\n"));
  if (draft) {
    const text = draftOf(report);
    mkdirSync(dirname(draft), { recursive: true });
    writeFileSync(draft, text, { flag: "wx" });
    console.error(`\n${nextSteps(report, relative("", draft), bucket, values.origin)}`);
  }
  return problems?.length ? 1 : 0;
}

function sampleOf(text: string | undefined): number {
  if (text === undefined) return DEFAULT_SAMPLE;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_SAMPLE) return Number(text);
  throw new UsageError(`--sample must be a whole number from 1 to ${MAX_SAMPLE}, not "${text}"`);
}

async function openStore(source: string, values: Values): Promise<{ store: Store; bucket?: string }> {
  if (!/^[a-z\d]+:\/\//i.test(source)) {
    if (!statSync(source, { throwIfNoEntry: false })?.isDirectory())
      throw new Error(`${source} is no folder. For a bucket, write s3://BUCKET/PREFIX.`);
    return { store: folderStore(resolve(source)) };
  }
  const [, bucket = "", prefix = ""] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(source) ?? [];
  if (!isBucketName(bucket)) throw new UsageError("SOURCE must be a folder or s3://BUCKET/PREFIX");
  const endpoint = storeEndpoint(await originAccess(storeOf(values)), bucket);
  return { store: bucketStore(new S3Source(bucket, endpoint), prefix), bucket };
}

function explained({ message, cause }: S3Error): string {
  return cause instanceof Error ? `${message} ${cause.message}` : message;
}

function progressOf({ objects, filesRead, bytesRead }: Totals): string {
  return `Listed ${counted(objects, "object")}, read ${counted(filesRead, "file")} (${shownSize(bytesRead)})`;
}

function jsonOf({ tables, unread, totals }: ScanReport, problems: Problem[] | undefined): object {
  return {
    tables: tables.map(({ name, key, files, hasRecords, sampled, fields }) => ({
      name,
      key,
      files,
      hasRecords,
      sampled,
      fields: fields.map((field) => ({
        path: pathOf(field),
        verdict: field.verdict,
        reason: field.reason,
        found: field.found,
      })),
    })),
    unread,
    totals,
    problems,
  };
}

function tableSection({ key, files, hasRecords, sampled, fields }: ScannedTable): string {
  const amount = [
    `${sampled.files.toLocaleString("en")} of ${counted(files, "file")} read`,
    hasRecords ? counted(sampled.records, "record") : "no records",
    ...(sampled.cutShort > 0 ? [`${sampled.cutShort} not to the end`] : []),
  ];
  const rows = fields.map((field) => [
    pathOf(field),
    field.verdict,
    field.reason + (field.isPartition ? " (a partition)" : ""),
  ]);
  return `${printable(key)}: ${amount.join(", ")}\n${inColumns(rows)}`.trimEnd();
}

function problemSection(problems: readonly Problem[]): string {
  if (problems.length === 0)
    return "The policy names every field that was found, and no field that it keeps holds PII.";
  const rows = problems.map(({ key, path, reason }) => [key, path, reason]);
  return `${counted(problems.length, "field needs", "fields need")} a decision:\n${inColumns(rows)}`;
}

function sections({ tables, unread }: ScanReport, problems: Problem[] | undefined): string[] {
  return [
    ...(problems ? [problemSection(problems)] : tables.map(tableSection)),
    ...(unread.length > 0 ? [`Not read:\n${inColumns(unread.map(({ key, reason }) => [key, reason]))}`] : []),
  ];
}

function summaryOf({ tables, unread, totals }: ScanReport, sample: number): string {
  const { objects, bytes, filesRead, bytesRead } = totals;
  const found = `Found ${counted(tables.length, "table")} in ${counted(objects, "object")} (${shownSize(bytes)}).`;
  const share = bytes > 0 ? `, ${Math.min(100, (100 * bytesRead) / bytes).toFixed(1)}% of the bytes` : "";
  const isPartial = tables.some(({ files, sampled }) => sampled.files < files || sampled.cutShort > 0);
  const more = isPartial ? ` --sample ${Math.min(MAX_SAMPLE, 10 * sample)} would read more.` : "";
  const warning = unread.length > 0 ? "\nWhat was not read may hold personal data too." : "";
  return `${found} Sampled ${counted(filesRead, "file")} (${shownSize(bytesRead)}${share}).${more}${warning}`;
}

function nextSteps({ tables }: ScanReport, file: string, bucket: string = "my-bucket", origin: string = "URL"): string {
  const hasNewKeys = stagesFor(tables.filter(isDraftable)).length > 0;
  const path = JSON.stringify(`./${file.replaceAll("\\", "/")}`.replace(/^\.\/(?=\.\.\/)/, ""));
  return `Wrote ${file}. Review it, and give it an access point in refract.config.ts:

  export default {
    accessPoints: { safe: { bucket: "${bucket}", function: ${path}${hasNewKeys ? ', keys: "output", authorize: "role"' : ""} } },
    users: { reader: { accessKeyId: "reader", secretAccessKey: { env: "READER_SECRET" }, allow: ["safe"] } },
  };

Then run: refract serve --origin ${origin}`;
}
