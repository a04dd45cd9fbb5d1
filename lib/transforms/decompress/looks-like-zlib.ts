import { constants, inflateSync } from "node:zlib";

/**
 * zlib's two-byte header also begins ordinary text (`x^2`, `80,`, `HK`), so the first bytes are inflated on trial.
 * `isWhole` says that `head` is all of the object.
 */
export function looksLikeZlib(head: Buffer, isWhole: boolean): boolean {
  if (!hasZlibHeader(head)) return false;
  try {
    inflateSync(head);
    return true;
  } catch (error) {
    // Text can pass for unfinished deflate data, and so can a few random bytes behind a rare header.
    if (!hasControlBytes(head) || (isWhole && head[0] !== 0x78)) return false;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "Z_BUF_ERROR") return message === "incorrect data check";
    return inflateSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).length > 0;
  }
}

function hasZlibHeader(head: Buffer): boolean {
  if (head.length < 2) return false;
  const header = head.readUInt16BE(0);
  return (header & 0x8f00) === 0x0800 && header % 31 === 0;
}

function hasControlBytes(head: Buffer): boolean {
  return head.some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x1b));
}
