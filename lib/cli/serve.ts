import { AuditFile } from "../hosts/gateway/front/audit/audit-file.ts";
import type { AuditLog } from "../hosts/gateway/front/options.ts";
import { TOKEN_VARIABLE } from "../hosts/gateway/front/webhook.ts";
import { startGateway } from "../hosts/gateway/gateway.ts";
import { type RecordWriter, recordWriter, writeSoon } from "../hosts/request-log.ts";
import { findConfig, loadProject } from "../project/config/load-project.ts";
import type { AccessPoint } from "../project/config/project.ts";
import { withSecrets } from "../project/config/secrets.ts";
import { isLoopback } from "../s3/addressing.ts";
import type { Arguments } from "./arguments.ts";
import { startBackends } from "./serve-backends.ts";
import { parseServeFlags } from "./serve-flags.ts";
import { singleSignOnOf, UsersFile } from "./serve-users.ts";
import { stopSignal } from "./stop-signal.ts";

export async function run({ values }: Arguments<"serve">): Promise<number> {
  const flags = parseServeFlags(values);
  const project = await loadProject(findConfig(flags.config));
  if (!project.users && !project.oidc && flags.usersFile === undefined)
    throw new Error(
      "The gateway does not start without users. Give it --users-file, or add oidc or this to the config: " +
        'users: { NAME: { accessKeyId: "…", secretAccessKey: { env: "VARIABLE" }, allow: ["ACCESS_POINT"] } }',
    );
  const usersFile = flags.usersFile === undefined ? undefined : new UsersFile(flags.usersFile, project);
  const users = usersFile ? await usersFile.read() : withSecrets(project.users ?? [], process.env);
  const singleSignOn = singleSignOnOf(project);
  const audit = auditLogAt(flags.auditLog);
  const log = logFor(project.accessPoints);
  const backends = await startBackends(project.accessPoints, flags);
  try {
    const gateway = await startGateway({
      ...flags.front,
      accessPoints: backends.served,
      users,
      singleSignOn,
      warmToken: warmTokenFor(project.accessPoints),
      audit,
      log,
    });
    usersFile?.follow(gateway.replaceUsers);
    const stopped = stopSignal();
    if (project.anonymous) console.error("The gateway ignores anonymous: every request must be signed.");
    if (!flags.front.tls && !isLoopback(flags.front.host))
      console.error("Objects travel unencrypted. Use --tls-cert and --tls-key, or a proxy that serves TLS.");
    if (gateway.metricsUrl) console.log(`metrics on ${gateway.metricsUrl}`);
    console.log(`listening on ${gateway.url}`);
    await stopped;
    await gateway.drain();
    return 0;
  } finally {
    await Promise.all([backends.close(), audit?.close()]);
  }
}

function warmTokenFor(accessPoints: readonly AccessPoint[]): string | undefined {
  if (!accessPoints.some(({ warmAs }) => warmAs)) return undefined;
  const token = process.env[TOKEN_VARIABLE]?.trim();
  if (!token) console.error(`New objects are not warmed: warmOnUpload needs a token in ${TOKEN_VARIABLE}.`);
  return token;
}

function auditLogAt(path: string | undefined): AuditLog | undefined {
  if (path === "-") return { isFailing: false, write: writeSoon, close: async () => {} };
  return path === undefined ? undefined : new AuditFile(path);
}

function logFor(accessPoints: readonly AccessPoint[]): RecordWriter {
  const writers = new Map(accessPoints.map(({ name, settings }) => [name, recordWriter(settings, writeSoon)]));
  const other = recordWriter({}, writeSoon);
  return (record, access) => (writers.get(record.accessPoint) ?? other)(record, access);
}
