import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { ownFields } from './scripts/lint/own-fields.mjs';
import { smallCircles } from './scripts/lint/small-circles.mjs';

/** Data flows one way: a layer imports only from those before it. The entry points come last, side by side. */
const CORE = ['errors', 'registration', 'plan', 'ownership', 'engine', 'modifiers'];
const FACE = ['options', 'scope', 'container', 'index'];
const ENTRY_POINTS = ['testing', 'inspect', 'modules', 'integrations', 'react', 'cli'];

function layer(files, forbidden, { packages }) {
  const patterns = [
    {
      regex: `^\\.\\.?/(\\.\\./)*(${forbidden.join('|')})(/|$)`,
      message: 'A layer imports only from those before it.',
    },
  ];
  if (!packages)
    patterns.push({ regex: '^[^.]', message: 'This code runs anywhere: no Node module and no dependency.' });
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const afterCore = [...FACE, 'decorators', ...ENTRY_POINTS];

export default defineConfig(
  { ignores: ['**/dist', 'coverage', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['__tests__/**', 'samples/**/*.test.ts'],
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Users' code may throw anything, and what it threw is passed on as it is.
      '@typescript-eslint/only-throw-error': 'off',
    },
  },
  {
    files: [...CORE.map((name) => `src/${name}/**`), 'src/*.ts'],
    plugins: { tenure: { rules: { 'own-fields': ownFields, 'small-circles': smallCircles } } },
    rules: { 'tenure/small-circles': 'error' },
  },
  { files: ['src/{ownership,engine,modifiers}/**', 'src/*.ts'], rules: { 'tenure/own-fields': 'error' } },
  ...CORE.map((name, i) => layer([`src/${name}/**`], [...CORE.slice(i + 1), ...afterCore], { packages: false })),
  layer(['src/ownership/**'], ['plan', 'engine', 'modifiers', ...afterCore], { packages: false }),
  layer(['src/decorators/**'], [...CORE.slice(2), ...FACE, ...ENTRY_POINTS], { packages: false }),
  layer(['src/*.ts'], ENTRY_POINTS, { packages: false }),
  layer(['src/testing/**'], ['react', 'cli'], { packages: false }),
  layer(['src/inspect/**'], ['testing', 'integrations', 'react', 'cli'], { packages: false }),
  layer(['src/modules/**'], ['testing', 'integrations', 'react', 'cli'], { packages: false }),
  layer(['src/integrations/**'], ['testing', 'inspect', 'react', 'cli'], { packages: true }),
  {
    files: ['src/react/**'],
    ignores: ['src/react/inside.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(?!react$|\\./|\\.\\./index$)', message: 'Use React, the public API or inside.ts.' }] },
      ],
    },
  },
);
