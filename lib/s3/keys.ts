import { S3Error } from "./error.ts";

const MAX_KEY_BYTES = 1024;

export function checkKeyLength(key: string): void {
  if (Buffer.byteLength(key) > MAX_KEY_BYTES)
    throw new S3Error("KeyTooLongError", `Your key is too long: the limit is ${MAX_KEY_BYTES} bytes.`);
}
