import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'vite';

const run = (script, ...args) =>
  execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
run('node_modules/typescript/bin/tsc');
run(
  'node_modules/assemblyscript/bin/asc.js',
  ...'kernels/index.ts -o dist/routing.wasm -O3 --converge --runtime stub --noAssert --use abort='.split(
    ' ',
  ),
  ...'--enable simd,threads --importMemory --sharedMemory --initialMemory 1 --maximumMemory 65536'.split(
    ' ',
  ),
);
chmodSync('dist/cli/main.js', 0o755);
await build({
  root: 'client',
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/client',
    emptyOutDir: true,
    chunkSizeWarningLimit: 2000,
    rolldownOptions: { input: ['index', 'review', 'staff'].map((page) => `client/${page}.html`) },
  },
});
