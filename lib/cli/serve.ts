import { findConfig, loadProject } from "../config/load-project.ts";
import type { AccessPoint } from "../config/project.ts";
import { withSecrets } from "../config/secrets.ts";
import { startGateway } from "../hosts/gateway/gateway.ts";
import type { RequestRecord } from "../hosts/shared/request-log.ts";
import { recordWriter, writeSoon } from "../hosts/shared/write-record.ts";
import { isLoopback } from "../s3/addressing.ts";
import { startBackends } from "./serve-backends.ts";
import { parseServeFlags } from "./serve-flags.ts";
import { stopSignal } from "./stop-signal.ts";

export async function run(args: string[]): Promise<number> {
  const flags = parseServeFlags(args);
  const project = await loadProject(findConfig(flags.config));
  if (!project.users)
    throw new Error(
      "The gateway does not start without users. Add to the config: " +
        'users: { NAME: { accessKeyId: "…", secretAccessKey: { env: "VARIABLE" }, allow: ["ACCESS_POINT"] } }',
    );
  const users = withSecrets(project.users, process.env);
  const log = logFor(project.accessPoints);
  const backends = await startBackends(project.accessPoints, flags);
  try {
    const gateway = await startGateway({ ...flags.front, accessPoints: backends.served, users, log });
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
    await backends.close();
  }
}

function logFor(accessPoints: readonly AccessPoint[]): (record: RequestRecord) => void {
  const writers = new Map(accessPoints.map(({ name, settings }) => [name, recordWriter(settings, writeSoon)]));
  const other = recordWriter({}, writeSoon);
  return (record) => (writers.get(record.accessPoint) ?? other)(record);
}
