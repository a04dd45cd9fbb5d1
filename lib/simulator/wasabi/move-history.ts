import { S3Error } from "../../s3/error.ts";
import { checkKeyLength } from "../../s3/keys.ts";
import { authorize } from "../access/authorize.ts";
import type { Exchange } from "../exchange.ts";
import { checkRemovable } from "../operations/lock/object-lock.ts";
import type { Bucket, ObjectSummary } from "../store/records.ts";
import type { Store } from "../store/store.ts";
import { NULL_VERSION } from "../store/version-ids.ts";
import { checkUnprotected } from "./compliance/protection.ts";
import { invalidValue } from "./values.ts";

interface Move {
  from: string;
  to: string;
  /** Newest first. */
  history: readonly ObjectSummary[];
  overwrite: boolean;
}

/** Moves every version of one key, or throws and moves none. Returns their ids afterwards. */
export function moveHistory(exchange: Exchange, store: Store, bucket: Bucket, move: Move): string[] {
  checkMove(exchange, store, bucket, move);
  const { to, history } = move;
  if (!store.objects.version(bucket.name, to)) {
    for (const version of history) store.objects.rekey(version, to);
    return history.map(({ versionId }) => versionId);
  }
  // An id tells a version's place in its history, so those that go on top of another history need new ones.
  return [...history]
    .reverse()
    .flatMap(({ key, versionId }) => store.objects.version(bucket.name, key, versionId) ?? [])
    .map((version) => {
      const versioning = version.versionId === NULL_VERSION ? bucket.versioning : "Enabled";
      const moved = store.objects.put({ ...bucket, versioning }, { ...version, key: to, seeded: undefined });
      for (const annotation of store.annotations.list(version.sequence))
        store.annotations.put(moved.sequence, annotation);
      store.objects.remove(bucket.name, { ...version, isLatest: false });
      return moved.versionId;
    })
    .reverse();
}

function checkMove(exchange: Exchange, store: Store, bucket: Bucket, { from, to, history, overwrite }: Move): void {
  if (!to) throw invalidValue("Destination", "such that no key becomes empty");
  checkKeyLength(to);
  for (const key of [from, to]) authorize(exchange, store, "s3:PutObject", { bucket: bucket.name, key });
  const bringsNull = bucket.versioning !== "Enabled" && history.some(({ versionId }) => versionId === NULL_VERSION);
  const replaced = bringsNull ? store.objects.version(bucket.name, to, NULL_VERSION) : undefined;
  if (replaced && !replaced.deleteMarker && !overwrite)
    throw new S3Error("KeyAlreadyExists", "The destination key exists, and Overwrite is not true.");
  for (const version of replaced ? [...history, replaced] : history) {
    checkRemovable(exchange, store, version, { bucket: bucket.name, key: version.key, versionId: version.versionId });
    checkUnprotected(bucket, version);
  }
}
