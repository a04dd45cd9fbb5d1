import { randomUUID } from "node:crypto";
import { S3 } from "@aws-sdk/client-s3";
import { didYouMean } from "../api/options.ts";
import { REGION } from "../lambda/addresses.ts";
import type { User } from "../s3/server/users.ts";

const OWNER: User = {
  name: "test-owner",
  accessKeyId: "test-owner",
  secretAccessKey: randomUUID(),
  allow: ["*"],
};

/** A test must be able to put objects where none of the config's users may. */
export function withOwner(users: readonly User[] | undefined): User[] | undefined {
  return users && [...users, OWNER];
}

/** The SDK clients of one simulator. */
export class Clients {
  readonly #endpoint: string;
  readonly #users: readonly User[];
  readonly #made: S3[] = [];

  constructor(endpoint: string, users: readonly User[] = []) {
    this.#endpoint = endpoint;
    this.#users = users;
  }

  owner(): S3 {
    return this.#connect(OWNER);
  }

  user(name: string): S3 {
    const user = this.#users.find((candidate) => candidate.name === name);
    if (user) return this.#connect(user);
    const names = this.#users.map((known) => known.name);
    const hint = didYouMean(name, names) || ` (users: ${names.join(", ") || "none"})`;
    throw new TypeError(`The config has no user ${JSON.stringify(name)}${hint}.`);
  }

  destroy(): void {
    for (const client of this.#made.splice(0)) client.destroy();
  }

  /** Nothing that says where a request goes is left to the machine's AWS settings. A retry would hide a fault. */
  #connect({ accessKeyId, secretAccessKey }: User): S3 {
    const client = new S3({
      endpoint: this.#endpoint,
      region: REGION,
      credentials: { accessKeyId, secretAccessKey },
      forcePathStyle: true,
      useFipsEndpoint: false,
      useDualstackEndpoint: false,
      defaultsMode: "legacy",
      maxAttempts: 1,
    });
    this.#made.push(client);
    return client;
  }
}
