// Undoes what xz may do to data before it compresses it. The delta filter stores differences between bytes. The BCJ
// filters turn the relative addresses in a processor's branch instructions into absolute ones, which repeat more.
import type { Bytes } from "../../../../bytes/bytes.ts";
import { unsupported } from "../../codec.ts";

export type Filter = (filtered: Bytes) => Bytes;

/** Converts in place the code that lies at `address`, and gives how much of it is done. The rest comes again. */
type Converter = (code: Buffer, address: number) => number;

const DELTA = 3;
const CONVERTERS: Readonly<Record<number, () => Converter>> = {
  4: x86,
  5: () => eachWord("BE", powerPc),
  7: () => eachWord("LE", arm),
  8: () => armThumb,
  9: () => eachWord("BE", sparc),
  10: () => eachWord("LE", arm64),
};
const UNSUPPORTED_NAMES: Readonly<Record<number, string>> = { 6: "the IA-64 filter", 11: "the RISC-V filter" };

export function filterFor(id: number, properties: Buffer): Filter {
  if (id === DELTA && properties.length === 1) return (bytes) => convert(bytes, delta(properties.readUInt8() + 1), 0);
  const converter = CONVERTERS[id];
  if (!converter || ![0, 4].includes(properties.length))
    throw unsupported("xz", UNSUPPORTED_NAMES[id] ?? "an unknown filter");
  return (bytes) => convert(bytes, converter(), properties.length > 0 ? properties.readInt32LE() : 0);
}

async function* convert(bytes: Bytes, converter: Converter, startAddress: number): Bytes {
  let address = startAddress;
  let rest = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const code = Buffer.concat([rest, chunk]);
    const done = converter(code, address);
    address = (address + done) | 0;
    rest = code.subarray(done);
    if (done > 0) yield code.subarray(0, done);
  }
  if (rest.length > 0) yield rest;
}

function delta(distance: number): Converter {
  const recent = new Uint8Array(256);
  return (bytes, address) => {
    for (let at = 0; at < bytes.length; at++) {
      (bytes[at] as number) += recent[(address + at - distance) & 0xff] as number;
      recent[(address + at) & 0xff] = bytes[at] as number;
    }
    return bytes.length;
  };
}

function eachWord(order: "LE" | "BE", convertWord: (word: number, address: number) => number): Converter {
  return (code, address) => {
    const done = code.length & ~3;
    for (let at = 0; at < done; at += 4)
      code[`writeInt32${order}`](convertWord(code[`readInt32${order}`](at), address + at), at);
    return done;
  };
}

function powerPc(word: number, address: number): number {
  return (word & 0xfc000003) === 0x48000001 ? 0x48000001 | ((word - 1 - address) & 0x03fffffc) : word;
}

function arm(word: number, address: number): number {
  return word >>> 24 === 0xeb ? 0xeb000000 | ((word - ((address + 8) >> 2)) & 0xffffff) : word;
}

function sparc(word: number, address: number): number {
  if (word >>> 22 !== 0x100 && word >>> 22 !== 0x1ff) return word;
  return 0x40000000 | ((((word - (address >> 2)) << 9) >> 9) & 0x3fffffff);
}

function arm64(word: number, address: number): number {
  const isBranch = word >>> 26 === 0x25;
  if (isBranch) return 0x94000000 | ((word - (address >> 2)) & 0x03ffffff);
  const page = ((word >> 29) & 3) | ((word >> 3) & 0x1ffffc);
  const isNearPage = (word & 0x9f000000) >>> 0 === 0x90000000 && ((page + 0x20000) & 0x1c0000) === 0;
  if (!isNearPage) return word;
  const relative = ((page - (address >>> 12)) << 14) >> 14;
  return (word & 0x9000001f) | ((relative & 3) << 29) | ((relative & 0x1ffffc) << 3);
}

function armThumb(code: Buffer, address: number): number {
  let at = 0;
  for (; at + 4 <= code.length; at += 2) {
    const high = code.readUInt16LE(at);
    const low = code.readUInt16LE(at + 2);
    if (high >> 11 !== 0x1e || low >> 11 !== 0x1f) continue;
    const relative = (((high & 0x7ff) << 11) | (low & 0x7ff)) - ((address + at + 4) >> 1);
    code.writeUInt16LE(0xf000 | ((relative >> 11) & 0x7ff), at);
    code.writeUInt16LE(0xf800 | (relative & 0x7ff), at + 2);
    at += 2;
  }
  return at;
}

/** A call or jump is E8 or E9 and a near address. Such bytes just before it, left unconverted, cast doubt on it. */
function x86(): Converter {
  const isNear = (topByte: number): boolean => topByte === 0 || topByte === 0xff;
  /** A bit for each of the last three bytes that was such a one, the latest lowest. */
  let skipped = 0;
  return (code, address) => {
    let at = 0;
    for (; at + 5 <= code.length; at++) {
      const doubts = skipped;
      const isOpcode = ((code[at] as number) & 0xfe) === 0xe8;
      skipped = ((doubts << 1) & 7) | Number(isOpcode);
      if (!isOpcode || !isNear(code[at + 4] as number)) continue;
      const back = 32 - Math.clz32(doubts);
      const hasSeveralDoubts = (doubts & (doubts - 1)) !== 0;
      if (hasSeveralDoubts || (back > 0 && isNear(code[at + 4 - back] as number))) continue;
      const next = address + at + 5;
      let target = (code.readInt32LE(at + 1) - next) | 0;
      if (back > 0 && isNear((target >> (24 - 8 * back)) & 0xff)) target = (target ^ (-1 >>> (8 * back))) - next;
      code.writeInt32LE((target << 7) >> 7, at + 1);
      skipped = 0;
      at += 4;
    }
    return at;
  };
}
