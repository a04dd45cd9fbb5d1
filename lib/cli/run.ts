import { Console } from "node:console";
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Counts } from "../api/counts.ts";
import type { AnyTransform } from "../api/transform.ts";
import type { Bytes } from "../bytes/bytes.ts";
import { freeDeadBuffers } from "../bytes/garbage.ts";
import { transformFile } from "../dev/run-locally.ts";
import { functionFile, shippedFunctions } from "../project/build/package-files.ts";
import { userStack } from "../project/build/user-stack.ts";
import { S3Error } from "../s3/error.ts";
import { type Arguments, UsageError } from "./arguments.ts";
import { countTable, FieldVerdicts } from "./report.ts";

export async function run({ values, positionals }: Arguments<"run">): Promise<number> {
  const [name = "", path = ""] = positionals;
  const request = {
    payload: values.payload,
    query: parsePairs("--query", values.query),
    annotations: parsePairs("--annotation", values.annotation),
    caller: {
      name: values.caller ?? "local",
      attributes: values.attribute && parsePairs("--attribute", values.attribute),
    },
    ...(values.key !== undefined && { key: values.key }),
  };
  if (values.key === "") throw new UsageError("--key must not be empty");
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) throw new Error(found ? `${path} is not a regular file.` : `There is no file ${path}.`);
  // What the function logs must not end up among the object's bytes.
  globalThis.console = new Console(process.stderr);
  // A function with assets moves the working folder.
  const input = resolve(path);
  const transform = await findTransform(name);
  const counts = new Counts();
  const verdicts = new FieldVerdicts();
  const explain = values.report ? verdicts.explain : undefined;
  try {
    await writeToStdout(transformFile(transform, input, { ...request, counts, explain }));
    return 0;
  } catch (error) {
    console.error(describeFailure(error));
    return 1;
  } finally {
    if (values.report) console.error([countTable(counts), ...verdicts.sections()].join("\n\n"));
  }
}

function parsePairs(flag: string, texts: readonly string[] = []): Record<string, string> {
  const pairs = texts.map((text) => {
    const at = text.indexOf("=");
    if (at < 1) throw new UsageError(`${flag} must be NAME=VALUE, not "${text}"`);
    return [text.slice(0, at), text.slice(at + 1)];
  });
  return Object.fromEntries(pairs);
}

/** Loads a function. The shipped ones come compiled, so only the user's own need esbuild. */
async function findTransform(name: string): Promise<AnyTransform> {
  if (shippedFunctions().includes(name)) return (await import(`./shipped/${name}.js`)).default;
  const { loadAsConfigured } = await import("../dev/load-as-configured.ts");
  return loadAsConfigured(functionFile(name, process.cwd()));
}

async function writeToStdout(bytes: Bytes): Promise<void> {
  for await (const chunk of bytes) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(chunk, done),
    );
    if (error?.code === "EPIPE") return;
    if (error) throw error;
    freeDeadBuffers();
  }
}

function describeFailure(error: unknown): string {
  if (!(error instanceof S3Error)) return userStack(error);
  // A remote caller never sees the cause, but here the caller is the function's author.
  if (error.code === "InternalError" && error.cause !== undefined) return userStack(error.cause);
  const advice =
    error.code === "NoSuchKey" ? ` The key was ${JSON.stringify(error.details.Key)}: set it with --key.` : "";
  return `${error.code}: ${error.message}${error.details.Key ? advice : ""}`;
}
