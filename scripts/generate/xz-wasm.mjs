// Lifts XZ Embedded's WebAssembly, with its licence notice, out of xz-decompress, which does not export it.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const source = readFileSync(createRequire(import.meta.url).resolve("xz-decompress"), "utf8");
const notice = source.match(/^\/\*![\s\S]*?\*\//)?.[0];
const base64 = source.match(/"data:application\/wasm;base64,([\w+/=]+)"/)?.[1];
if (!notice || !base64) throw new Error("xz-decompress has changed its layout: update scripts/generate/xz-wasm.mjs.");

const text = `/*! From xz-decompress by Tim Perry. License: MIT - https://github.com/httptoolkit/xz-decompress */
${notice}
export const XZ_WASM_BASE64: string = "${base64}";
`;
const target = new URL("../../lib/transforms/decompress/formats/xz/generated/wasm.ts", import.meta.url);
if (!existsSync(target) || readFileSync(target, "utf8") !== text) {
  mkdirSync(new URL(".", target), { recursive: true });
  writeFileSync(target, text);
}
