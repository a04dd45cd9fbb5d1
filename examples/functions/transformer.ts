export function transformObject(object: Buffer): Buffer {
  return Buffer.from(object.toString("base64"));
}
