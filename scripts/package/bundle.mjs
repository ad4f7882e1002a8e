import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';

/**
 * Loads each source through `edit`. It also makes every entry point reach all of the core, so that esbuild puts the core in one chunk. One file loads sooner, and
 * V8 inlines more within it.
 */
function loadSources(entryFiles, edit) {
  const paths = entryFiles.map((file) => join(process.cwd(), 'src', `${file}.ts`));
  const core = join(process.cwd(), 'src', 'index.ts');
  return {
    name: 'load-sources',
    setup(esbuild) {
      esbuild.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        const importOfCore =
          paths.includes(path) && path !== core
            ? `\nimport ${JSON.stringify('./' + relative(dirname(path), core))};`
            : '';
        return { contents: edit(readFileSync(path, 'utf8')) + importOfCore, loader: 'ts' };
      });
    },
  };
}

/** `entries` are the `name` of each output and the `file` under src/ that it is made from. */
export function bundleModules(entries, outdir, { edit = (source) => source, ...options } = {}) {
  return build({
    absWorkingDir: process.cwd(),
    entryPoints: entries.map(({ name, file }) => ({ in: `src/${file}.ts`, out: name })),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'neutral',
    packages: 'external',
    target: 'es2022',
    sourcemap: true,
    plugins: [
      loadSources(
        entries.map(({ file }) => file),
        edit,
      ),
    ],
    ...options,
  });
}

/** esbuild splits only ES modules, so those are made first and then converted, one by one. */
export async function bundleCommonJs(files) {
  // As deep as dist/cjs, so that the paths in the source maps hold.
  const modules = mkdtempSync('dist/modules-');
  await bundleModules(
    files.map((file) => ({ name: file, file })),
    modules,
    { outExtension: { '.js': '.js' } },
  );
  await build({
    absWorkingDir: process.cwd(),
    entryPoints: readdirSync(modules, { recursive: true })
      .filter((path) => path.endsWith('.js'))
      .map((path) => join(modules, path)),
    outdir: 'dist/cjs',
    outbase: modules,
    format: 'cjs',
    platform: 'node',
    // Parsing is most of the time that loading takes. Names stay, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    target: 'es2022',
    sourcemap: true,
  });
  rmSync(modules, { recursive: true });
}
