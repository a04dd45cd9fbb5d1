import { stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { convert } from "./support/commands.ts";
import { type Figure, median } from "./support/figure.ts";
import { logChunks, MiB } from "./support/logs.ts";

const ROUNDS = 3;
const TARGET = 0.7;
const CLOUDTRAIL_MIB = 1024;
const CLOUDTRAIL_PEAK_MIB = 150;

export async function records(dir: string): Promise<Figure[]> {
  const lines = [...logChunks(8 * MiB)].join("").trimEnd().split("\n");
  const header = Object.keys(JSON.parse(lines[0] ?? "")).join(",");
  const rows = lines.map((line) => `${Object.values(JSON.parse(line)).map(cell).join(",")}\n`).join("");
  const write = async (name: string, size: number, start: string, block: string, end: string): Promise<string> => {
    const file = join(dir, name);
    await writeFile(file, [start, ...Array(Math.round(size / block.length)).fill(block), end]);
    return file;
  };
  const csv = (size: number): Promise<string> => write("log.csv", size, `${header}\n`, rows, "");
  const array = (size: number): Promise<string> => write("log.json", size, "[", `${lines.join(",")},`, "{}]");
  return [
    await speed(await csv(32 * MiB)),
    await memory("CSV", csv),
    await memory("a JSON array", array),
    await cloudTrail(dir),
  ];
}

function cell(value: unknown): string {
  return String(value).includes(",") ? `"${value}"` : String(value);
}

async function speed(file: string): Promise<Figure> {
  const { size } = await stat(file);
  const ours: number[] = [];
  const bare: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [first, second] = [await convert("records", file), await convert("papa", file)];
    if (first.outputBytes !== second.outputBytes) throw new Error("The two conversions differ in size.");
    ours.push(size / 1e6 / first.cpuSeconds);
    bare.push(size / 1e6 / second.cpuSeconds);
  }
  const ratio = median(ours) / median(bare);
  return {
    name: "Speed of CSV to JSON Lines, over Papa Parse with JSON.stringify",
    measured: `${ratio.toFixed(2)} (${median(ours).toFixed(0)} and ${median(bare).toFixed(0)} MB per second of CPU)`,
    target: `at least ${TARGET}`,
    score: ratio / TARGET,
  };
}

async function memory(kind: string, write: (size: number) => Promise<string>): Promise<Figure> {
  const small = await convert("records", await write(32 * MiB));
  const large = await convert("records", await write(256 * MiB));
  return {
    name: `Peak memory converting 32 and 256 MiB of ${kind} to JSON Lines`,
    measured: `${small.peakMiB} and ${large.peakMiB} MiB`,
    target: "flat (under 25% more)",
    score: (1.25 * small.peakMiB) / large.peakMiB,
  };
}

function trailEvent(index: number, account: string): string {
  const name = `user-${index % 97}`;
  return JSON.stringify({
    eventVersion: "1.09",
    userIdentity: { type: "IAMUser", arn: `arn:aws:iam::${account}:user/${name}`, accountId: account, userName: name },
    eventTime: new Date(1.77e12 + index * 1000).toISOString(),
    eventSource: "s3.amazonaws.com",
    eventName: "GetObject",
    awsRegion: "eu-west-1",
    sourceIPAddress: `192.0.2.${index % 250}`,
    userAgent: "aws-cli/2.15.0 Python/3.11.6 Linux/5.10.205 exe/x86_64 prompt/off command/s3.cp",
    requestParameters: { bucketName: "reports", key: `2026/02/${index}.csv` },
    responseElements: null,
    resources: [{ type: "AWS::S3::Object", ARN: `arn:aws:s3:::reports/2026/02/${index}.csv` }],
    recipientAccountId: account,
  });
}

async function cloudTrail(dir: string): Promise<Figure> {
  const events = (account: string): string[] => Array.from({ length: 1000 }, (_, index) => trailEvent(index, account));
  const [own, other] = [events("111122223333"), events("444455556666")];
  const block = Buffer.from(own.map((event, index) => `${event},${other[index]},`).join(""));
  const blocks = Math.ceil((CLOUDTRAIL_MIB * MiB) / block.length);
  const file = join(dir, "log.json");
  await writeFile(file, ['{"Records":[', ...Array(blocks).fill(block), "{}]}"]);
  const { outputBytes, cpuSeconds, peakMiB } = await convert("cloudtrail", file);
  if (outputBytes !== '{"Records":[]}'.length + blocks * (own.join().length + 1) - 1)
    throw new Error("The filtered document has the wrong size.");
  return {
    name: "Peak memory keeping one account's events of a 1 GiB CloudTrail document",
    measured: `${peakMiB} MiB (${((blocks * block.length) / 1e6 / cpuSeconds).toFixed(0)} MB per second of CPU)`,
    target: `under ${CLOUDTRAIL_PEAK_MIB} MiB`,
    score: CLOUDTRAIL_PEAK_MIB / peakMiB,
  };
}
