import type { BucketCompliance, ObjectSummary } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { protection } from "./protection.ts";

const INTERVAL_MS = 1000;

/** Carries out DeleteAfterRetention when it is called, but at most once a second. */
export function expiry(): (store: Store) => void {
  let due = 0;
  return (store) => {
    if (performance.now() < due) return;
    for (const { name, compliance } of store.buckets.list())
      if (compliance?.deleteAfterRetention) store.transaction(() => deleteExpired(store, name, compliance));
    due = performance.now() + INTERVAL_MS;
  };
}

function deleteExpired(store: Store, bucket: string, rules: BucketCompliance): void {
  for (const version of store.objects.scanVersions(bucket, Buffer.alloc(0))) {
    if (version.deleteMarker || protection(rules, version) || hasObjectLock(version)) continue;
    const object = store.objects.version(bucket, version.key, version.versionId);
    if (object) store.objects.remove(bucket, object);
  }
}

function hasObjectLock({ legalHold, retention }: ObjectSummary): boolean {
  return legalHold === true || (retention?.until ?? 0) > Date.now();
}
