import { randomBytes } from "node:crypto";
import type { Project } from "../../project/config/project.ts";
import { withSecrets } from "../../project/config/secrets.ts";
import { S3Error } from "../../s3/error.ts";
import type { Identify } from "../../s3/server/exchange.ts";
import type { User } from "../../s3/server/users.ts";
import type { Credentials } from "../../s3/sigv4.ts";

/** A key of the inspector's own is this, then a name in hex. */
const OWN_KEY = "ASIAINSPECTOR";
const ANONYMOUS = "anonymous";

/** Whom the inspector can sign as. No secret leaves the process. */
export class Callers {
  /** `null`: any name. */
  readonly names: string[] | null;
  readonly #users: readonly User[];
  readonly #secret = randomBytes(30).toString("base64url");

  constructor({ users = [], anonymous }: Project) {
    this.#users = withSecrets(users, process.env);
    this.names = users.length > 0 ? [...users.map(({ name }) => name), ...(anonymous ? [ANONYMOUS] : [])] : null;
  }

  /** May do everything. */
  get owner(): Credentials {
    return this.#ownKey("inspector");
  }

  /** `undefined` for a caller who does not sign. */
  credentialsOf(name: string): Credentials | undefined {
    if (!this.names) {
      if (/^\P{Cc}{1,128}$/u.test(name)) return this.#ownKey(name);
      throw new S3Error("InvalidArgument", "A caller's name is 1 to 128 characters, on one line.");
    }
    if (!this.names.includes(name)) throw new S3Error("InvalidArgument", `The config has no user named "${name}".`);
    return this.#users.find((user) => user.name === name);
  }

  identify(accessKeyId: string | undefined): ReturnType<Identify> {
    if (!accessKeyId?.startsWith(OWN_KEY)) return undefined;
    const name = Buffer.from(accessKeyId.slice(OWN_KEY.length), "hex").toString();
    return { principal: { name, accessKeyId, may: () => true }, secretAccessKey: this.#secret };
  }

  #ownKey(name: string): Credentials {
    return { accessKeyId: OWN_KEY + Buffer.from(name).toString("hex").toUpperCase(), secretAccessKey: this.#secret };
  }
}
