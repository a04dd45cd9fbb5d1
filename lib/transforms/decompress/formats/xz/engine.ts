import { corrupt, truncated } from "../../codec.ts";
import { XZ_WASM_BASE64 } from "./generated/wasm.ts";

interface Exports {
  memory: { buffer: ArrayBuffer };
  create_context(): number;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

// Node's types leave WebAssembly to the DOM library.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/** Byte offsets of the 32-bit fields in the decoder's context. */
const FIELD = { bufferSize: 0, input: 4, inputUsed: 8, inputLength: 12, output: 16, outputLength: 20 } as const;
const OK = 0;
const STREAM_END = 1;

let compiled: object | undefined;

/** One decoder with a memory of its own, which the garbage collector frees. It verifies every CRC and the index. */
export class XzEngine {
  readonly #wasm: Exports;
  readonly #context: number;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(XZ_WASM_BASE64, "base64"));
    this.#wasm = new WebAssembly.Instance(compiled).exports;
    this.#context = this.#wasm.create_context();
  }

  *push(bytes: Uint8Array): Iterable<Uint8Array> {
    const capacity = this.#get("bufferSize");
    for (let at = 0; at < bytes.length; at += capacity) {
      const part = bytes.subarray(at, at + capacity);
      new Uint8Array(this.#wasm.memory.buffer).set(part, this.#get("input"));
      this.#wasm.supply_input(this.#context, part.length);
      let output: Uint8Array;
      do {
        output = this.#step();
        if (output.length > 0) yield output;
      } while (output.length === capacity || this.#get("inputUsed") < part.length);
    }
  }

  finish(): void {
    // An empty input is how the decoder learns that no other stream follows.
    this.#wasm.supply_input(this.#context, 0);
    if (this.#wasm.get_next_output(this.#context) !== STREAM_END) throw truncated("xz");
  }

  #step(): Uint8Array {
    if (this.#wasm.get_next_output(this.#context) !== OK)
      throw corrupt("xz", "its data is damaged or does not match its checksum");
    const output = new Uint8Array(this.#wasm.memory.buffer, this.#get("output"), this.#get("outputLength")).slice();
    this.#fields().setUint32(FIELD.outputLength, 0, true);
    return output;
  }

  #get(field: keyof typeof FIELD): number {
    return this.#fields().getUint32(FIELD[field], true);
  }

  /** A new view each time, since growing the memory detaches the old one. */
  #fields(): DataView {
    return new DataView(this.#wasm.memory.buffer, this.#context);
  }
}
