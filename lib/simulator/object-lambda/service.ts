import { actionOf, checkRequest } from "../../s3/access-point.ts";
import { S3Error } from "../../s3/error.ts";
import type { Exchange, Handler } from "../exchange.ts";
import type { CallObserver, Extension } from "../extension.ts";
import type { FunctionCode, SimulatedAccessPoint } from "../options.ts";
import { type RunningAccessPoint, startAccessPoint } from "./access-point.ts";
import { accessPointAlias, arnHostLabel } from "./addresses.ts";
import { authorizeAccessPoint, untransformed } from "./permissions.ts";

export interface ObjectLambdaOptions {
  accessPoints: readonly SimulatedAccessPoint[];
  s3: Handler;
  log?: ((line: string) => void) | undefined;
  observe?: Extension["observe"] | undefined;
}

export interface ObjectLambdaService {
  /** Whether this is an access point's name, its alias, or the host label of its ARN. */
  names(bucket: string): boolean;
  handle: Handler;
  replaceCode(name: string, code: FunctionCode): void;
  close(): Promise<void>;
}

export async function startObjectLambda(options: ObjectLambdaOptions): Promise<ObjectLambdaService> {
  const { accessPoints, s3, log = (): void => {} } = options;
  const running: RunningAccessPoint[] = [];
  const close = async (): Promise<void> => void (await Promise.all(running.map((point) => point.close())));
  try {
    for (const config of accessPoints) running.push(await startAccessPoint(config, s3, log));
  } catch (error) {
    await close();
    throw error;
  }

  const byAddress = new Map<string, RunningAccessPoint>();
  for (const point of running) {
    const { name } = point.config;
    for (const address of [name, accessPointAlias(name), arnHostLabel(name)]) byAddress.set(address, point);
  }
  function find(address: string): RunningAccessPoint {
    const point = byAddress.get(address);
    if (!point) throw new S3Error("NoSuchAccessPoint", `There is no access point named ${address}.`, { status: 404 });
    return point;
  }

  const lateBuilds = new Map<RunningAccessPoint, Promise<void> | undefined>();
  function codeOf(point: RunningAccessPoint): Promise<void> | undefined {
    if (!lateBuilds.has(point)) lateBuilds.set(point, point.config.lateCode?.().then(point.replaceCode));
    return lateBuilds.get(point);
  }

  async function answer(point: RunningAccessPoint, exchange: Exchange, observer?: CallObserver): Promise<void> {
    const { name, bucket, actions, allowedFeatures } = point.config;
    const action = actionOf(exchange);
    authorizeAccessPoint(exchange, name, action);
    if (!action || !actions.includes(action)) return s3(untransformed(exchange, bucket));
    checkRequest(exchange, action, allowedFeatures);
    await codeOf(point);
    if (exchange.response.destroyed) return;
    return point.transform({ ...exchange, observer }, action);
  }

  return {
    names: (bucket) => byAddress.has(bucket),
    async handle(exchange) {
      const point = find(exchange.bucket);
      const observer = options.observe?.(exchange, point.config.name);
      try {
        await answer(point, exchange, observer);
      } catch (error) {
        observer?.failed(error);
        throw error;
      }
    },
    replaceCode: (name, code) => find(name).replaceCode(code),
    async close() {
      await Promise.allSettled(lateBuilds.values());
      await close();
    },
  };
}
