/// <reference lib="esnext.disposable" preserve="true" />

import type { S3 } from "@aws-sdk/client-s3";
import * as z from "zod/mini";
import { parseOptions } from "../api/options.ts";
import type { Config } from "../project/config/define-config.ts";
import { DIALECTS } from "../simulator/options.ts";

export interface StartSimulatorOptions {
  /** A config, whose paths start at the working folder, or a config file's path. Default: as for `refract dev`. */
  config?: Config | string | undefined;
  /** A folder. Each folder in it becomes a bucket. */
  seed?: string | undefined;
  /** Whose S3 it speaks. Default: `aws`. */
  dialect?: "aws" | "wasabi" | undefined;
  /** Gets one line for each request, and what functions print. */
  log?: ((line: string) => void) | undefined;
}

export interface TestSimulator {
  /** Such as `http://127.0.0.1:49152`. */
  readonly endpoint: string;
  /** An `S3Client` that may do everything, even if the config has users. */
  readonly s3: S3;
  /** A client with the keys, and so the rights, of a user in the config. */
  readonly clientFor: (user: string) => S3;
  /** Stops the functions and removes the objects. */
  readonly close: () => Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** Starts S3 and Object Lambda on a free port, with no objects but the seed's. Rejects if a function fails to build. */
export async function startSimulator(options: StartSimulatorOptions = {}): Promise<TestSimulator> {
  const schema = z.strictObject({
    config: z.optional(z.union([z.string(), z.object({})])),
    seed: z.optional(z.string()),
    dialect: z.optional(z.enum(DIALECTS)),
    log: z.optional(z.custom((log) => typeof log === "function", "must be a function")),
  });
  parseOptions("startSimulator", schema, options);
  // A test that only runs transforms need not load the simulator and the bundler.
  return (await import("./launch.ts")).launch(options);
}
