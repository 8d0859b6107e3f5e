import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'demo'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'no-eval': 'error' } },
  {
    files: ['{base,geo,src,server,cli,client}/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  // In AssemblyScript == is already strict, and the host sets exported variables.
  {
    files: ['kernels/*.ts'],
    extends: [ts.configs.recommended],
    rules: { eqeqeq: 'off', 'prefer-const': 'off' },
  },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended] },
);
