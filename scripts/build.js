import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'vite';

const run = (script, ...args) =>
  execFileSync(process.execPath, [script, ...args], { stdio: 'inherit' });

rmSync('dist', { recursive: true, force: true });
run('node_modules/typescript/bin/tsc');
const kernel = (source, name, flags) =>
  run(
    'node_modules/assemblyscript/bin/asc.js',
    ...`kernels/${source}.ts -o dist/${name}.wasm -O3 --converge --runtime stub --noAssert --use abort= --importMemory ${flags}`.split(
      ' ',
    ),
  );
kernel(
  'index',
  'routing',
  '--enable simd,threads --sharedMemory --initialMemory 1 --maximumMemory 65536',
);
kernel('rows', 'rows', '--enable simd');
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
