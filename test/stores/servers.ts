// Real stores, each on loopback in a folder of its own. None contacts anybody.
import { spawn } from "node:child_process";
import { randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { freePort } from "../clients/gateway-minio.ts";
import { run, TOOLS } from "../clients/programs.ts";
import { makeFolder } from "../support/project.ts";
import { s3Client } from "../support/s3-client.ts";

/** Garage takes only keys of this shape. */
export const CREDENTIALS = { accessKeyId: `GK${"0".repeat(24)}`, secretAccessKey: "1".repeat(64) };

const until = (attempt) => vi.waitFor(attempt, { timeout: 180_000, interval: 500 });
const freePorts = (count) => Promise.all(Array.from({ length: count }, freePort));

async function ceph({ dir, daemon, write }) {
  const [monitor, port] = await freePorts(2);
  const [fsid, osd] = [randomUUID(), randomUUID()];
  const conf = write(
    "ceph.conf",
    `[global]
fsid = ${fsid}
mon_host = v2:127.0.0.1:${monitor}
public_addr = 127.0.0.1
cluster_addr = 127.0.0.1
ms_bind_msgr1 = false
ms_mon_client_mode = crc
auth_cluster_required = none
auth_service_required = none
auth_client_required = none
auth_allow_insecure_global_id_reclaim = false
run_dir = ${dir}
crash_dir = ${dir}
log_file = ${dir}/$name.log
mon_cluster_log_file = ${dir}/cluster.log
mon_data = ${dir}/mon
mon_data_avail_crit = 1
osd_data = ${dir}/osd
osd_objectstore = memstore
memstore_device_bytes = ${8 * 2 ** 30}
osd_pool_default_size = 1
osd_pool_default_pg_num = 4
osd_pool_default_pgp_num = 4
osd_crush_chooseleaf_type = 0
rgw_data = ${dir}
rgw_frontends = beast endpoint=127.0.0.1:${port}
[mon]
public_addr = v2:127.0.0.1:${monitor}
`,
  );
  const tool = (program, ...args) => run(program, ["-c", conf, ...args]);
  mkdirSync(join(dir, "osd"));
  await tool("ceph-mon", "-i", "a", "--mkfs");
  daemon("ceph-mon", ["-c", conf, "-i", "a", "-f"]);
  await tool("ceph", "--connect-timeout", "120", "osd", "new", osd);
  await tool("ceph-osd", "-i", "0", "--mkfs", "--osd-uuid", osd);
  daemon("ceph-osd", ["-c", conf, "-i", "0", "-f"]);
  const keys = ["--access-key", CREDENTIALS.accessKeyId, "--secret", CREDENTIALS.secretAccessKey];
  await tool("radosgw-admin", "user", "create", "--uid", "test", "--display-name", "test", ...keys);
  daemon("radosgw", ["-c", conf, "-f"]);
  return port;
}

async function seaweedFs({ dir, daemon, write }) {
  const names = ["s3", "master", "volume", "filer"].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  const ports = await freePorts(names.length);
  const credentials = [{ accessKey: CREDENTIALS.accessKeyId, secretKey: CREDENTIALS.secretAccessKey }];
  const identities = write(
    "s3.json",
    JSON.stringify({ identities: [{ name: "test", credentials, actions: ["Admin"] }] }),
  );
  daemon(join(TOOLS, "stores/bin/weed"), [
    "server",
    `-dir=${dir}`,
    "-ip=127.0.0.1",
    "-ip.bind=127.0.0.1",
    "-master.telemetry=false",
    "-volume.max=100",
    "-master.volumeSizeLimitMB=512",
    `-filer.localSocket=${dir}/filer.sock`,
    "-s3",
    "-s3.ip.bind=127.0.0.1",
    "-s3.port.iceberg=0",
    `-s3.localSocket=${dir}/s3.sock`,
    `-s3.config=${identities}`,
    ...names.map((name, index) => `-${name}=${ports[index]}`),
  ]);
  return ports[0];
}

async function garage({ dir, daemon, write }) {
  const [rpc, port] = await freePorts(2);
  const conf = write(
    "garage.toml",
    `metadata_dir = "${dir}/meta"
data_dir = "${dir}/data"
db_engine = "sqlite"
replication_factor = 1
rpc_bind_addr = "127.0.0.1:${rpc}"
rpc_public_addr = "127.0.0.1:${rpc}"
rpc_secret = "${randomBytes(32).toString("hex")}"
[s3_api]
s3_region = "us-east-1"
api_bind_addr = "127.0.0.1:${port}"
`,
  );
  const program = join(TOOLS, "stores/bin/garage");
  const tool = (...args) => run(program, ["-c", conf, ...args]);
  daemon(program, ["-c", conf, "server"]);
  await until(() => tool("status"));
  const [node] = String(await tool("node", "id", "-q")).split("@");
  await tool("layout", "assign", "-z", "here", "-c", "8G", node);
  await tool("layout", "apply", "--version", "1");
  await tool("key", "import", "--yes", "-n", "test", CREDENTIALS.accessKeyId, CREDENTIALS.secretAccessKey);
  await tool("key", "allow", "--create-bucket", "test");
  return port;
}

export const STORES = { Ceph: ceph, SeaweedFS: seaweedFs, Garage: garage };

/** Resolves once the store has these buckets. */
export async function startStore(name: keyof typeof STORES, buckets: string[]) {
  const dir = makeFolder();
  const log = join(dir, "output.log");
  const output = openSync(log, "a");
  const children = [];
  function daemon(program, args) {
    const child = spawn(program, args, {
      cwd: dir,
      env: { HOME: dir, PATH: process.env.PATH },
      stdio: ["ignore", output, output],
    });
    children.push({ child, closed: once(child, "close").catch((error) => console.error(error.message)) });
  }
  function write(file, text) {
    writeFileSync(join(dir, file), text);
    return join(dir, file);
  }
  async function stop() {
    for (const { child } of children) child.kill("SIGKILL");
    await Promise.all(children.map(({ closed }) => closed));
    rmSync(dir, { recursive: true });
  }
  try {
    const endpoint = `http://127.0.0.1:${await STORES[name]({ dir, daemon, write })}`;
    const s3 = s3Client(endpoint, { credentials: { ...CREDENTIALS } });
    for (const Bucket of buckets) await until(() => s3.createBucket({ Bucket }));
    // SeaweedFS makes a bucket's volumes during its first writes, which takes longer than a cache waits.
    for (const Bucket of [...buckets, ...buckets]) {
      await s3.putObject({ Bucket, Key: "first", Body: Buffer.alloc(100_000) });
      await s3.deleteObject({ Bucket, Key: "first" });
    }
    return { endpoint, s3, stop };
  } catch (cause) {
    const said = readFileSync(log, "utf8").slice(-2000);
    await stop();
    throw new Error(`${name} did not start. Has .ci/install-tools --stores run?\n${said}`, { cause });
  }
}
