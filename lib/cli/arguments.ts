import { type ParseArgsConfig, parseArgs } from "node:util";
import { didYouMean } from "../api/options.ts";
import { COMMANDS, type Command, type CommandName } from "./commands.ts";

/** The command line is wrong: exit status 2. */
export class UsageError extends Error {}

type ParserOptions = NonNullable<ParseArgsConfig["options"]>;
type ValueOf<Declared> = Declared extends { repeats: true }
  ? string[]
  : Declared extends { value: string }
    ? string
    : boolean;
type FlagsOf<Name extends CommandName> = (typeof COMMANDS)[Name]["flags"];

/** A command line, read as commands.ts declares it. */
export interface Arguments<Name extends CommandName> {
  values: { readonly [Key in keyof FlagsOf<Name>]?: ValueOf<FlagsOf<Name>[Key]> };
  positionals: string[];
}

function parserOptions({ flags }: Command): ParserOptions {
  return Object.fromEntries(
    Object.entries(flags).map(([name, { value, repeats = false }]) => [
      name,
      { type: value ? "string" : "boolean", multiple: repeats },
    ]),
  );
}

export function parseArguments<Name extends CommandName>(command: Name, args: string[]): Arguments<Name> {
  const { positionals: names }: Command = COMMANDS[command];
  const options = parserOptions(COMMANDS[command]);
  refuseUnknownFlags(args, options);
  let parsed: { values: object; positionals: string[] };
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

function refuseUnknownFlags(args: string[], options: ParserOptions): void {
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
