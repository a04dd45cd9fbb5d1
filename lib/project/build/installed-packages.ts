// What node_modules and the lock file say of packages.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

type Dependencies = Readonly<Record<string, string>>;

/** A package.json, or a package's entry in package-lock.json. */
export interface PackageFacts {
  name?: string;
  version?: string;
  os?: string | string[];
  cpu?: string | string[];
  libc?: string | string[];
  dependencies?: Dependencies;
  optionalDependencies?: Dependencies;
  peerDependencies?: Dependencies;
  resolved?: string;
  integrity?: string;
}

function* ancestors(folder: string): Generator<string> {
  for (let at = folder; ; at = dirname(at)) {
    yield at;
    if (at === dirname(at)) return;
  }
}

function readJson<Value>(path: string): Value {
  return JSON.parse(readFileSync(path, "utf8").replace(/^\ufeff/, ""));
}

export function readPackage(folder: string): PackageFacts {
  return readJson(join(folder, "package.json"));
}

/** The real folder of the package that code in `from` gets by this name. */
export function findPackage(name: string, from: string): string | undefined {
  for (const at of ancestors(realpathSync(from))) {
    const folder = join(at, "node_modules", name);
    if (existsSync(join(folder, "package.json"))) return realpathSync(folder);
  }
  return undefined;
}

/** The package-lock.json that covers a folder. Other package managers' lock files are not read. */
export class LockFile {
  readonly folder: string;
  readonly #entries: Readonly<Record<string, PackageFacts>>;

  constructor(from: string) {
    const found = [...ancestors(realpathSync(from))].find((at) => existsSync(join(at, "package-lock.json")));
    this.folder = found ?? from;
    const lock = found ? readJson<{ packages?: Record<string, PackageFacts> }>(join(found, "package-lock.json")) : {};
    this.#entries = lock.packages ?? {};
  }

  at(packageFolder: string): PackageFacts | undefined {
    return this.#entries[relative(this.folder, packageFolder).replaceAll(sep, "/")];
  }

  /** What code in `from` would get by this name, whether or not it is installed on this machine. */
  find(name: string, from: string): PackageFacts | undefined {
    return [...ancestors(from)].map((at) => this.at(join(at, "node_modules", name))).find(Boolean);
  }
}
