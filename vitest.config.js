import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Tests name the source but run the build, as users do. Vitest's own loader makes the model's loops far slower.
  resolve: {
    alias: [
      {
        find: /^(?:\.\.\/)+((?:base|geo|src|server|cli)\/.*\.js)$/,
        replacement: `${resolve('dist')}/$1`,
      },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
