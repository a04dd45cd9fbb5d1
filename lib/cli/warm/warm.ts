import type { S3Client } from "@aws-sdk/client-s3";
import { mapLimited } from "../../bytes/semaphore.ts";
import { type Arguments, UsageError } from "../arguments.ts";
import { Progress } from "./progress.ts";
import { connect, listPages, MAX_CONCURRENCY, warmObject } from "./requests.ts";
import { findTarget, type Target } from "./target.ts";

const DEV_FLAGS = ["config", "data", "seed"] as const;

type DevFlags = Partial<Record<(typeof DEV_FLAGS)[number], string | undefined>>;

export async function run({ values, positionals }: Arguments<"warm">): Promise<number> {
  const concurrency = parseConcurrency(values.concurrency ?? "4");
  const target = findTarget(positionals, values, process.env);
  const s3 = await connect(target);
  console.error(`Warming s3://${target.bucket}/${target.prefix} at ${target.endpoint ?? "AWS"}`);
  const progress = new Progress(process.stderr);
  try {
    await warmAll(s3, target, concurrency, progress).finally(() => progress.stop());
  } catch (error) {
    if (progress.hasListed) console.log(progress.summary());
    throw new Error(explainListFailure(error as Error, target, values));
  }
  for (const flag of DEV_FLAGS)
    if (values[flag] !== undefined) console.error(`--${flag} had no effect: the running server has its own.`);
  if (!progress.hasListed) console.error("Found no objects.");
  console.log(progress.summary());
  return progress.hasFailures ? 1 : 0;
}

/**
 * Warms the keys page by page, so that memory is flat and an output that the listing has just stored is still there.
 */
async function warmAll(s3: S3Client, target: Target, concurrency: number, progress: Progress): Promise<void> {
  for await (const { keys, isLast } of listPages(s3, target)) {
    progress.listed(keys.length, isLast);
    await mapLimited(keys, concurrency, (key) =>
      warmObject(s3, target.bucket, key).then(
        (size) => progress.warmed(size),
        (error: Error) => progress.failed(key, error),
      ),
    );
  }
}

function parseConcurrency(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_CONCURRENCY) return Number(text);
  throw new UsageError(`--concurrency must be a number from 1 to ${MAX_CONCURRENCY}, not "${text}"`);
}

function explainListFailure(error: NodeJS.ErrnoException, target: Target, flags: DevFlags): string {
  const { bucket, endpoint = "AWS", isLocal } = target;
  if (error.code === "ECONNREFUSED" && isLocal) {
    const given = DEV_FLAGS.flatMap((flag) => (flags[flag] === undefined ? [] : [`--${flag}`, flags[flag]]));
    const command = ["refract dev", ...given, "--port", new URL(endpoint).port || "80"].join(" ");
    return (
      `Nothing is listening on ${endpoint}, and warm fills the cache of a running access point.\n` +
      `Start one in another terminal with "${command}", or name another server with --endpoint-url.\n` +
      'The default cache ends with that server. With cache: "shared" in the config, it stays in the data folder.'
    );
  }
  if (/^NoSuch(Bucket|AccessPoint)$/.test(error.name)) return `There is no access point ${bucket} at ${endpoint}.`;
  const advice = /^(InvalidAccessKeyId|SignatureDoesNotMatch)$/.test(error.name)
    ? " Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, to a user of this access point."
    : "";
  return `Could not list ${bucket} at ${endpoint}: ${error.code ?? error.name}: ${error.message}${advice}`;
}
