// Embeds the libzstd build from the zstddec package, so that the repository holds no binary.
import { readFileSync } from "node:fs";
import { writeIfChanged } from "../write-if-changed.mjs";

const source = new URL(import.meta.resolve("zstddec/stream"));
const target = new URL("../../lib/transforms/decompress/formats/zstd/generated/wasm.ts", import.meta.url);

// "AGFzbQ" is the start of every WASM module, in base64.
const wasm = /"(AGFzbQ[\w+/=]+)"/.exec(readFileSync(source, "utf8"))?.[1];
if (!wasm) throw new Error(`Found no WASM module in ${source}`);

const licence = readFileSync(new URL("../LICENSE", source), "utf8").trim();
const text = `// Written by scripts/generate/zstd-wasm.mjs.
/*! libzstd, as built by the zstddec package.

${licence}
*/
export const WASM_BASE64: string = "${wasm}";
`;

writeIfChanged(target, text);
