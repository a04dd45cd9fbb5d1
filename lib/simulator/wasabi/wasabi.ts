import type { Dialect } from "../dialect.ts";
import { expiry } from "./compliance/expiry.ts";
import { checkReplaceable, checkUnprotected, complianceElements } from "./compliance/protection.ts";
import { MAX_OBJECT_BYTES } from "./links.ts";
import { upperCaseLockDocument, upperCaseLockHeaders } from "./lock-case.ts";
import { checkMfa } from "./mfa-delete.ts";
import { refuseDeleteConditions, refuseHeaders, refuseOperation } from "./refusals.ts";
import { anyResponseHeaders } from "./response-headers.ts";
import { WASABI_ROUTES } from "./routes.ts";

/** Wasabi's S3, for one store. */
export function wasabiDialect(): Dialect {
  const deleteExpired = expiry();
  return {
    routes: WASABI_ROUTES,
    maxCopyBytes: MAX_OBJECT_BYTES,
    plainDigests: true,
    reportsEncryption: false,
    prepare(exchange, store, route) {
      refuseOperation(exchange, route);
      refuseHeaders(exchange);
      deleteExpired(store);
    },
    readDocument(root) {
      refuseDeleteConditions(root);
      upperCaseLockDocument(root);
    },
    checkUpload(exchange) {
      refuseHeaders(exchange);
      upperCaseLockHeaders(exchange);
    },
    visible: (object) => ({
      ...object,
      storageClass: undefined,
      restore: undefined,
      tags: undefined,
      encryption: object.encryption?.kind === "customer" ? object.encryption : undefined,
    }),
    responseOverrides: anyResponseHeaders,
    beforeWrite(store, bucket, object) {
      checkReplaceable(store, bucket, object.key);
      return bucket.compliance?.conditionalHold ? { ...object, compliance: { conditionalHold: true } } : object;
    },
    beforeDelete(exchange, store, bucket, { key, versionId }) {
      if (versionId === undefined) return checkReplaceable(store, bucket, key);
      if (bucket.mfaDelete) checkMfa(exchange);
      checkUnprotected(bucket, store.objects.version(bucket.name, key, versionId));
    },
    listed: ({ compliance }, object) => ({ Compliance: compliance && complianceElements(compliance, object) }),
  };
}
