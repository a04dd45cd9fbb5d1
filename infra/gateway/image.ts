// The folder from which the gateway's image is built: this very copy of Refract, and the user's project.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, isAbsolute, join, posix, relative, sep } from "node:path";
import { IgnoreStrategy } from "aws-cdk-lib";
import { packagePath } from "../../lib/project/build/package-files.ts";
import type { Plan } from "./plan.ts";

export const PORT = 9000;
/** JSON that is laid over each access point's config. The names of buckets are not known until the stack exists. */
export const OVERRIDES_VARIABLE = "REFRACT_DEPLOYED";

const DEPLOYED_CONFIG = "refract.deployed.mjs";
/** Hidden files are where secrets are usually kept. */
const NEVER_COPIED = ["**/.*", "**/node_modules", "**/cdk.out"];

function dockerfile(config: string): string {
  const serve = ["serve", "--config", config, "--host", "0.0.0.0", "--port", String(PORT)];
  return `FROM node:24-slim
WORKDIR /opt/refract
COPY refract .
RUN npm install --ignore-scripts --no-audit --no-fund
WORKDIR /project
COPY project .
RUN if [ -f package-lock.json ]; then npm ci --ignore-scripts; elif [ -f package.json ]; then npm install --ignore-scripts; fi
USER 1000:1000
ENTRYPOINT ${JSON.stringify(["node", "/opt/refract/bin/refract.js", ...serve])}
`;
}

function deployedConfig(config: string): string {
  return `import config from ${JSON.stringify(`./${basename(config)}`)};

const deployed = JSON.parse(process.env.${OVERRIDES_VARIABLE});
const accessPoints = Object.entries(config.accessPoints).map(([name, own]) => [name, { ...own, ...deployed[name] }]);

export default { ...config, accessPoints: Object.fromEntries(accessPoints) };
`;
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

function copyRefract(to: string): void {
  for (const part of ["bin", "dist/lib", "functions"]) cpSync(packagePath(part), join(to, part), { recursive: true });
  const { name, version, type, exports, dependencies } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  writeFileSync(join(to, "package.json"), JSON.stringify({ name, version, type, exports, dependencies }));
}

interface Sources {
  folder: string;
  config: string;
  /** The app's output, which may lie in `folder`. */
  outdir: string;
}

function copyProject({ folder, outdir }: Sources, to: string): void {
  const ignoreFile = join(folder, ".dockerignore");
  const patterns = existsSync(ignoreFile) ? readFileSync(ignoreFile, "utf8").split(/\r?\n/) : [];
  const ignored = IgnoreStrategy.docker(folder, [...patterns.filter((line) => /^[^#]/.test(line)), ...NEVER_COPIED]);
  const filter = (path: string): boolean => path !== outdir && !ignored.ignores(path);
  mkdirSync(to, { recursive: true });
  // Entry by entry, since Node refuses to copy a folder into itself.
  for (const name of readdirSync(folder).filter((each) => filter(join(folder, each))))
    cpSync(join(folder, name), join(to, name), { recursive: true, dereference: true, filter });
}

export function writeImageFolder(to: string, sources: Sources, { accessPoints }: Plan): void {
  const { folder, config } = sources;
  rmSync(to, { recursive: true, force: true });
  copyRefract(join(to, "refract"));
  copyProject(sources, join(to, "project"));
  const own = accessPoints.map(({ file }) => file).filter((file) => dirname(file) !== packagePath("functions"));
  for (const file of [config, ...own])
    if (!isInside(folder, file) || !existsSync(join(to, "project", relative(folder, file))))
      throw new TypeError(`Refract: ${file} would not be in the image. See gateway.folder, and its .dockerignore`);
  const deployed = posix.join(...relative(folder, dirname(config)).split(sep), DEPLOYED_CONFIG);
  writeFileSync(join(to, "project", deployed), deployedConfig(config));
  writeFileSync(join(to, "Dockerfile"), dockerfile(deployed));
}
