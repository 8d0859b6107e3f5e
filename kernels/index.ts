// AssemblyScript, compiled to WebAssembly by scripts/build.js.
export * from './layout';
export { customise, pack, unpack } from './customise';
export { loadTrips, search, skim } from './sweep';
