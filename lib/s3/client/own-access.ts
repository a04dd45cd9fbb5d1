// How a function reaches AWS as itself, rather than for a caller.
import { endpointFromEnvironment, type StoreAccess } from "./endpoint.ts";

/** Lambda puts the role's keys in the environment, so a bundle needs no SDK to find them. */
export function environmentAccess(environment: NodeJS.ProcessEnv): StoreAccess {
  return {
    endpoint: endpointFromEnvironment(environment),
    region: environment.AWS_REGION ?? "us-east-1",
    credentials: async () => ({
      accessKeyId: environment.AWS_ACCESS_KEY_ID ?? "",
      secretAccessKey: environment.AWS_SECRET_ACCESS_KEY ?? "",
      sessionToken: environment.AWS_SESSION_TOKEN,
    }),
  };
}

let ofHost: (() => Promise<StoreAccess>) | undefined;

/** A process or thread serves one function, whose host calls this. */
export function setOwnAccess(access: () => Promise<StoreAccess>): void {
  ofHost = access;
}

/** With no host, as under `refract run`, the environment says where the store is. */
export async function ownAccess(): Promise<StoreAccess> {
  return ofHost ? ofHost() : environmentAccess(process.env);
}
