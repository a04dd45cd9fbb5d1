import { type ParseArgsConfig, parseArgs } from "node:util";
import { didYouMean } from "../transform/options.ts";

/** The command line is wrong: exit status 2. */
export class UsageError extends Error {}

type Flags = NonNullable<ParseArgsConfig["options"]>;
type Parsed<Known extends Flags> = ReturnType<typeof parseArgs<{ options: Known; allowPositionals: true }>>;

/** Reads the flags, and the positional arguments that `names` lists. Those in brackets are optional. */
export function parseArguments<const Known extends Flags>(
  args: string[],
  options: Known,
  names: readonly string[] = [],
): Parsed<Known> {
  refuseUnknownFlags(args, options);
  let parsed: Parsed<Known>;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\.?\n.*/s, ""));
  }
  // An unset shell variable gives an empty value, and an empty --host would listen everywhere.
  const empty = Object.entries(parsed.values).find(([name, value]) => value === "" && name !== "payload");
  if (empty) throw new UsageError(`--${empty[0]} is empty`);
  const count = parsed.positionals.length;
  const missing = names.slice(count).filter((name) => !name.startsWith("["));
  if (missing.length > 0) throw new UsageError(`Missing ${missing.join(" and ")}`);
  if (count > names.length) throw new UsageError(`Unexpected argument "${parsed.positionals[names.length]}"`);
  return parsed;
}

function refuseUnknownFlags(args: string[], options: Flags): void {
  const known = Object.keys(options).map((name) => `--${name}`);
  for (const token of parseArgs({ args, options, strict: false, tokens: true }).tokens) {
    if (token.kind !== "option" || known.includes(token.rawName)) continue;
    throw new UsageError(`Unknown option ${token.rawName}${didYouMean(token.rawName, known)}`);
  }
}

export const DEFAULT_PORT = 9000;

export function parsePort(text: string, flag: string = "--port"): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError(`${flag} must be a number from 0 to 65535, not "${text}"`);
}
