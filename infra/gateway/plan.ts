// What the construct must know of a config. It is found by another process, since a constructor cannot wait.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildFunction } from "../../lib/project/build/build-function.ts";
import { packagePath } from "../../lib/project/build/package-files.ts";
import type { Secret } from "../../lib/project/config/define-config.ts";
import { cacheBucketOf, functionEnvironment } from "../../lib/project/config/function-environment.ts";
import { loadProject } from "../../lib/project/config/load-project.ts";
import type { AccessPoint, Project } from "../../lib/project/config/project.ts";
import type { BuiltAccessPoint } from "../../lib/project/deploy/manifest.ts";

export type PlannedAccessPoint = AccessPoint & Pick<BuiltAccessPoint, "needs" | "cacheBucket">;

export interface Plan {
  accessPoints: PlannedAccessPoint[];
  /** The environment variables that hold keys. */
  variables: string[];
}

function variablesOf({ users = [], oidc, sessionKey }: Project): string[] {
  if (users.length === 0 && !oidc) throw new Error("the gateway needs users or oidc in the config");
  const keys = users.flatMap((user) => [user, ...(user.secondKey ? [{ ...user.secondKey, name: user.name }] : [])]);
  const secrets: [string, Secret | undefined][] = [
    ...keys.map(({ name, secretAccessKey }): [string, Secret] => [`the secret key of ${name}`, secretAccessKey]),
    ["sessionKey", sessionKey],
  ];
  const [written] = secrets.find(([, secret]) => typeof secret === "string") ?? [];
  if (written) throw new Error(`${written} is in the config, which goes into the image. Write { env: "NAME" } for it`);
  const all = [...secrets.map(([, secret]) => secret), ...keys.map(({ accessKeyId }) => accessKeyId)];
  return [...new Set(all.flatMap((secret) => (typeof secret === "object" ? secret.env : [])))];
}

async function planned(accessPoint: AccessPoint): Promise<PlannedAccessPoint> {
  const { name, file, language, packaging, secrets } = accessPoint;
  if (language) throw new Error(`${name} is not JavaScript, and the gateway's image has only Node`);
  if (Object.values(secrets).some((source) => "file" in source))
    throw new Error(`${name} has a secret in a file, which would go into the image. Use ssm or secretsManager`);
  const environment = functionEnvironment(accessPoint);
  const { needs } = await buildFunction({ file, environment, target: "gateway", packaging, secrets });
  return { ...accessPoint, needs, cacheBucket: cacheBucketOf(accessPoint) };
}

/** The other process's whole work. */
export async function writePlan(config: string, out: string): Promise<void> {
  try {
    const project = await loadProject(config);
    const plan: Plan = { variables: variablesOf(project), accessPoints: [] };
    for (const accessPoint of project.accessPoints) plan.accessPoints.push(await planned(accessPoint));
    writeFileSync(out, JSON.stringify(plan));
  } catch (error) {
    console.error(`Refract: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}

export function planFor(config: string, workFolder: string): Plan {
  mkdirSync(workFolder, { recursive: true });
  const out = join(workFolder, "plan.json");
  const program = "const [url, ...args] = process.argv.slice(1); import(url).then((plan) => plan.writePlan(...args))";
  const self = pathToFileURL(packagePath("dist/infra/gateway/plan.js")).href;
  const { status, signal, stderr, error } = spawnSync(process.execPath, ["-e", program, self, config, out], {
    stdio: ["ignore", "ignore", "pipe"],
    encoding: "utf8",
  });
  if (error) throw error;
  if (status !== 0) throw new Error(stderr.trim() || `Reading ${config} ended with ${signal ?? status}.`);
  return JSON.parse(readFileSync(out, "utf8"));
}
