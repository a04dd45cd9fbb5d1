// What a deployment and its function agree on, so that the function can work with no reader waiting.

/** Holds `BackgroundSettings` as JSON. */
export const BACKGROUND_VARIABLE = "REFRACT_BACKGROUND";
export const EVENT_VERSION = 1;
/** The caller that `decide` sees when an upload is warmed, unless the config names others. */
export const WARMING_CALLER = "refract-warm";

export interface BackgroundSettings {
  bucket: string;
  requestSeconds: number;
}

/** S3's notifications encode a key as a form does. */
export function decodeEventKey(key: string): string {
  return new URLSearchParams(`key=${key.replaceAll("&", "%26")}`).get("key") ?? key;
}

/** AWS does not say whether EventBridge's events encode their keys too, so both readings are tried. */
export function uploadedKeys(key: string): string[] {
  return [...new Set([decodeEventKey(key), key])];
}
