import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve } from "node:path";

/** A path inside this package, wherever it is installed. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve("s3-refract/package.json")), ...parts);
}

/** The modules of lib/ that the build names, rather than imports. A test holds each to a source file. */
export const LIBRARY_MODULES = {
  index: "index",
  errors: "s3/error",
  needs: "api/needs",
  probe: "project/build/probe-process",
  comprehendSdk: "transforms/pii/comprehend/sdk",
  image: "transforms/image/image",
  secrets: "hosts/secrets",
  objectLambdaHost: "hosts/object-lambda/handler",
  functionUrlHost: "hosts/function-url/handler",
  devGateway: "cli/dev-gateway",
  gatewayThread: "hosts/gateway/threads/worker-main",
} as const;

/** The module's compiled file, relative to the package. */
export function libraryModule(name: keyof typeof LIBRARY_MODULES): string {
  return `./dist/lib/${LIBRARY_MODULES[name]}.js`;
}

export function shippedFunctions(): string[] {
  const files = readdirSync(packagePath("functions")).filter((file) => file.endsWith(".ts"));
  return files.map((file) => basename(file, ".ts")).sort();
}

/** The file that a shipped function's name, or a path relative to `folder`, stands for. */
export function functionFile(nameOrPath: string, folder: string): string {
  return shippedFunctions().includes(nameOrPath)
    ? packagePath("functions", `${nameOrPath}.ts`)
    : resolve(folder, nameOrPath);
}
