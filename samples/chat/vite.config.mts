import { fileURLToPath } from 'node:url';
import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';

const source = (path: string): string => fileURLToPath(new URL(`../../src/${path}`, import.meta.url));

export default defineConfig({
  plugins: [react()],
  // Errors name a class key by its `name`, which the minifier would shorten.
  build: { rolldownOptions: { output: { keepNames: true } } },
  // The sample runs on this repository's source. A project that installs the package needs no alias.
  resolve: { alias: { 'tenure-di/react': source('react/index.ts'), 'tenure-di': source('index.ts') } },
  server: { host: '127.0.0.1' },
  preview: { host: '127.0.0.1' },
});
