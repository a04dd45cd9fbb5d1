// An object's checksum from those of its parts, without reading the parts again.
import { algorithmOf, type ChecksumAlgorithm } from "./checksums.ts";

export type ChecksumType = "COMPOSITE" | "FULL_OBJECT";

export interface PartDigest {
  size: number;
  /** Base64. */
  value: string;
}

/** The types that a multipart upload may use with this algorithm, its default first. */
export function checksumTypes(algorithm: ChecksumAlgorithm): readonly [ChecksumType, ...ChecksumType[]] {
  if (algorithm === "crc64nvme") return ["FULL_OBJECT"];
  return algorithmOf(algorithm).polynomial ? ["COMPOSITE", "FULL_OBJECT"] : ["COMPOSITE"];
}

export async function compositeChecksum(algorithm: ChecksumAlgorithm, parts: readonly PartDigest[]): Promise<string> {
  const hasher = await algorithmOf(algorithm).create();
  for (const part of parts) hasher.update(Buffer.from(part.value, "base64"));
  return `${hasher.digest().toString("base64")}-${parts.length}`;
}

/** The CRC of the joined parts: crc(AB) = crc(A) * x^(8 * size of B) + crc(B), modulo the CRC's polynomial. */
export function combinedCrc(algorithm: ChecksumAlgorithm, parts: readonly PartDigest[]): string {
  const { bytes, polynomial } = algorithmOf(algorithm);
  if (!polynomial) throw new Error(`${algorithm} is not a CRC.`);
  // These CRCs are reflected: the top bit is the constant term.
  const one = 1n << BigInt(bytes * 8 - 1);
  const multiply = (left: bigint, right: bigint): bigint => {
    let product = 0n;
    for (let bit = one, term = right; bit > 0n; bit >>= 1n, term = term & 1n ? (term >> 1n) ^ polynomial : term >> 1n)
      if (left & bit) product ^= term;
    return product;
  };
  const shifts = new Map([[0, one]]);
  const shiftBy = (size: number): bigint => {
    const known = shifts.get(size);
    if (known !== undefined) return known;
    const half = shiftBy(Math.floor(size / 2));
    const shift = multiply(multiply(half, half), size % 2 ? one >> 8n : one);
    shifts.set(size, shift);
    return shift;
  };
  let crc = 0n;
  for (const { size, value } of parts)
    crc = multiply(crc, shiftBy(size)) ^ BigInt(`0x${Buffer.from(value, "base64").toString("hex")}`);
  return Buffer.from(crc.toString(16).padStart(bytes * 2, "0"), "hex").toString("base64");
}
