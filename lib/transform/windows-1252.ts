// By table, because Node 20's TextDecoder reads Windows-1252 as Latin-1 and there is no encoder.

/** Bytes 0x80 to 0x9f. The five that are unassigned stand for themselves. */
const HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UNASSIGNED = /[\x81\x8d\x8f\x90\x9d]/;
const BEYOND_LATIN1 = /[\u0100-\uffff]/g;

/** `undefined` if a byte has no meaning in this encoding. */
export function decodeWindows1252(bytes: Buffer): string | undefined {
  const text = bytes.toString("latin1");
  if (UNASSIGNED.test(text)) return undefined;
  return text.replace(/[\x80-\x9f]/g, (char) => HIGH.charAt(char.charCodeAt(0) - 0x80));
}

/** `undefined` if a character has no byte in this encoding. */
export function encodeWindows1252(text: string): Buffer | undefined {
  let encodable = true;
  const latin1 = text.replace(BEYOND_LATIN1, (char) => {
    const index = HIGH.indexOf(char);
    if (index < 0) encodable = false;
    return String.fromCharCode(0x80 + index);
  });
  return encodable ? Buffer.from(latin1, "latin1") : undefined;
}
