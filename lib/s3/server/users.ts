// Users and their rights, for the gateway and the simulator alike. A grant stands for some IAM actions.
import type { Exchange, Identify, Principal } from "./exchange.ts";

export const GRANTS = ["read", "read-versions", "list", "write", "annotate"] as const;

export type Grant = (typeof GRANTS)[number];
/** By the name of a bucket or an access point. */
export type Grants = Readonly<Record<string, readonly Grant[]>>;

export interface User {
  name: string;
  accessKeyId: string;
  secretAccessKey: string;
  /** Access points and buckets; `*` is all. */
  allow?: readonly string[] | undefined;
  /** For the names that it has, these rights take the place of `allow`. */
  grants?: Grants | undefined;
}

const iam = (names: string): string[] => names.split(/\s+/).map((name) => `s3:${name}`);

/** The IAM actions that each of the config's grants stands for. */
const GRANT_ACTIONS: Readonly<Record<Grant, readonly string[]>> = {
  read: iam(`GetObject GetObjectAttributes GetObjectTagging GetObjectAnnotation ListObjectAnnotations
    GetObjectRetention GetObjectLegalHold`),
  "read-versions": iam(`GetObjectVersion GetObjectVersionAttributes GetObjectVersionTagging
    GetObjectVersionAnnotation ListObjectVersionAnnotations`),
  list: iam("ListBucket ListBucketVersions ListBucketMultipartUploads GetBucketLocation"),
  write: iam(`PutObject DeleteObject DeleteObjectVersion AbortMultipartUpload ListMultipartUploadParts RestoreObject
    PutObjectTagging PutObjectVersionTagging DeleteObjectTagging DeleteObjectVersionTagging`),
  annotate: iam("PutObjectAnnotation DeleteObjectAnnotation PutObjectVersionAnnotation DeleteObjectVersionAnnotation"),
};

/** IAM actions on a bucket and its objects or, with a prefix, only on the objects under it. */
export interface Right {
  actions: readonly string[];
  bucket: string;
  prefix?: string;
}

export function mayOnly(rights: readonly Right[]): Principal["may"] {
  return (action, { bucket, key }) =>
    rights.some(
      (right) => right.bucket === bucket && key.startsWith(right.prefix ?? "") && right.actions.includes(action),
    );
}

function mayByGrants(grants: Grants): Principal["may"] {
  return mayOnly(
    Object.entries(grants).map(([bucket, given]) => ({
      bucket,
      actions: given.flatMap((grant) => GRANT_ACTIONS[grant]),
    })),
  );
}

/** Where `grants` names a bucket or an access point, `allow` adds nothing to it. */
export function principalOf({ name, accessKeyId, allow = [], grants = {} }: User): Principal {
  const granted = mayByGrants(grants);
  const may: Principal["may"] = (action, resource) => {
    if (Object.hasOwn(grants, resource.bucket)) return granted(action, resource);
    return action === "s3:ListAllMyBuckets" || allow.includes("*") || allow.includes(resource.bucket);
  };
  return { name, accessKeyId, may };
}

/** With no users, every key and every unsigned request may do everything. */
export function identifyUsers(users: readonly User[], anonymous: Grants = {}): Identify {
  if (users.length === 0)
    return (accessKeyId) => ({
      principal: { name: accessKeyId === undefined ? "anonymous" : "developer", accessKeyId, may: () => true },
    });
  const identities = new Map<string | undefined, ReturnType<Identify>>(
    users.map((user) => [user.accessKeyId, { principal: principalOf(user), secretAccessKey: user.secretAccessKey }]),
  );
  identities.set(undefined, { principal: { name: "anonymous", accessKeyId: undefined, may: mayByGrants(anonymous) } });
  return (accessKeyId) => identities.get(accessKeyId);
}

/** What a read or a listing through an access point needs. */
export function iamActionOf({ key, query }: Pick<Exchange, "key" | "query">): string {
  if (!key) return "s3:ListBucket";
  return query.has("versionId") ? "s3:GetObjectVersion" : "s3:GetObject";
}

/** Whether it has any right to an access point, which is enough to learn that it exists. */
export function mayUse(principal: Principal, accessPoint: string): boolean {
  const actions = ["s3:GetObject", "s3:GetObjectVersion", "s3:ListBucket"];
  return actions.some((action) => principal.may(action, { bucket: accessPoint, key: "" }));
}
