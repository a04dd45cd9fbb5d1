import { mkdir, realpath, writeFile } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { zipSync } from "fflate";
import { BUNDLE_FILE, type Bundle, MAP_FILE } from "./compile.ts";
import { packagePath } from "./package-files.ts";

const UNIX = 3;
const READABLE_FILE = 0o100644 * 0x10000;

export interface Artifact {
  bundlePath: string;
  bundleBytes: number;
  zipPath: string;
  zipBytes: number;
}

/** Writes `folder/` and `folder.zip`. The map names sources relative to `projectFolder`, so no path leaks. */
export async function writeArtifact({ code, map }: Bundle, folder: string, projectFolder: string): Promise<Artifact> {
  const project = await realpath(projectFolder);
  const own = packagePath();
  const sources = map.sources.map((source) => portablePath(source, project, own));
  const files = { [BUNDLE_FILE]: Buffer.from(code), [MAP_FILE]: Buffer.from(JSON.stringify({ ...map, sources })) };
  // A ZIP holds local time, so a date made from local parts is the same in every zone.
  const zip = zipSync(files, { mtime: new Date(2000, 0, 1, 12), os: UNIX, attrs: READABLE_FILE });
  const zipPath = `${folder}.zip`;
  await mkdir(folder, { recursive: true });
  for (const [name, bytes] of Object.entries(files)) await writeFile(join(folder, name), bytes);
  await writeFile(zipPath, zip);
  return { bundlePath: join(folder, BUNDLE_FILE), bundleBytes: Buffer.byteLength(code), zipPath, zipBytes: zip.length };
}

function portablePath(source: string, projectFolder: string, packageFolder: string): string {
  if (source.startsWith("refract:")) return source;
  const from = (folder: string): string => relative(folder, source).replaceAll(sep, "/");
  if (/^(dist|functions)\//.test(from(packageFolder))) return `node_modules/s3-refract/${from(packageFolder)}`;
  return from(projectFolder).replace(/^.*\/node_modules\//, "node_modules/");
}
