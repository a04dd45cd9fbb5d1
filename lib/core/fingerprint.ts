import { randomUUID } from "node:crypto";

/** `refract build` defines it as the hash of the bundle. */
declare const REFRACT_FINGERPRINT: string | undefined;

/** Names the running code. Unbuilt code cannot be told from its next edit, so it gets a new name each time. */
export function codeFingerprint(): string {
  return typeof REFRACT_FINGERPRINT === "string" ? REFRACT_FINGERPRINT : randomUUID();
}
