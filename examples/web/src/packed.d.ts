// Modules that pack.ts supplies.

declare module "packed:page" {
  /** The WebAssembly, gzipped, in base 64. */
  export const library: string;
  export const worker: string;
  export const examples: import("./protocol").Example[];
}

declare module "packed:library" {
  export interface Library {
    HEAPU8: Uint8Array;
    UTF8ToString(pointer: number): string;
    ccall(name: string, returns: "string", types: string[], values: unknown[]): string;
    ccall(name: string, returns: "number" | null, types: string[], values: unknown[]): number;
  }
  export default function load(options: {
    instantiateWasm(imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void): void;
  }): Promise<Library>;
}
