import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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
// Kept steps are good only for the code that made them.
const code = createHash('sha256').update(readFileSync('package.json'));
for (const name of readdirSync('dist', { recursive: true }).sort())
  if (/\.(js|wasm)$/.test(name)) code.update(readFileSync(`dist/${name}`));
writeFileSync('dist/build-id.txt', code.digest('hex'));
await build({
  root: 'client',
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/client',
    emptyOutDir: true,
    license: { fileName: 'licences.txt' },
    chunkSizeWarningLimit: 2000,
    rolldownOptions: { input: ['index', 'review', 'staff'].map((page) => `client/${page}.html`) },
  },
});
