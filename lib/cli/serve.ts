import { startGateway } from "../hosts/gateway/gateway.ts";
import { type RequestRecord, recordWriter, writeSoon } from "../hosts/request-log.ts";
import { findConfig, loadProject } from "../project/config/load-project.ts";
import type { AccessPoint } from "../project/config/project.ts";
import { withSecrets } from "../project/config/secrets.ts";
import { isLoopback } from "../s3/addressing.ts";
import type { Arguments } from "./arguments.ts";
import { startBackends } from "./serve-backends.ts";
import { parseServeFlags } from "./serve-flags.ts";
import { stopSignal } from "./stop-signal.ts";

export async function run({ values }: Arguments<"serve">): Promise<number> {
  const flags = parseServeFlags(values);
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
