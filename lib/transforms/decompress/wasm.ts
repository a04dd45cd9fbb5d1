// Node's types leave this global to the DOM library.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

export interface WasmMemory {
  buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** Gives a function that makes an instance with a memory of its own. The module is compiled at its first call. */
export function instantiator<Exports>(base64: string): (imports?: object) => Exports {
  let compiled: object | undefined;
  return (imports = {}) => {
    compiled ??= new WebAssembly.Module(Buffer.from(base64, "base64"));
    return new WebAssembly.Instance(compiled, imports).exports as Exports;
  };
}
