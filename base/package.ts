import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export const VERSION: string = (require('desireline/package.json') as { version: string }).version;

/** The path of a file shipped in this package, the same from source and from the build. */
export function packagePath(...parts: string[]): string {
  return join(dirname(require.resolve('desireline/package.json')), ...parts);
}

/** A WebAssembly kernel that the build compiled. */
export function wasmBytes(name: string): Buffer {
  return readFileSync(packagePath('dist', `${name}.wasm`));
}

/** A digest of the built code, which any change to it alters. */
export function buildId(): string {
  return readFileSync(packagePath('dist', 'build-id.txt'), 'utf8');
}
