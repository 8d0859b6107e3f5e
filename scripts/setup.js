// Installs and builds whatever is missing or out of date, so that a fresh clone needs one command.
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = ['base', 'geo', 'src', 'server', 'cli', 'client', 'kernels', 'scripts'];

const changed = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);
const newest = (folder) =>
  Math.max(
    changed(folder),
    ...readdirSync(folder, { recursive: true }).map((name) => changed(join(folder, name))),
  );

// npm itself calls this with --installed.
if (
  !process.argv.includes('--installed') &&
  changed('node_modules/.package-lock.json') < changed('package-lock.json')
) {
  execSync('npm ci --ignore-scripts --include=dev', { stdio: 'inherit' });
}
// The client is built last, so its page marks a finished build.
if (changed('dist/client/index.html') < Math.max(changed('package.json'), ...SOURCES.map(newest))) {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
