// CommonJS, because the command requires it too when it runs from source.
const { readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { buildSync } = require('esbuild');

/** The graph page's one script. It carries its layout library, so that the package needs no dependency. */
exports.pageScript = function pageScript() {
  const dagre = join(dirname(require.resolve('@dagrejs/dagre/package.json')), 'dist/dagre.min.js');
  const licence = readFileSync(`${dagre}.LEGAL.txt`, 'utf8');
  const library = readFileSync(dagre, 'utf8').replace(/^\/\/# sourceMappingURL=.*/m, '');
  const { outputFiles } = buildSync({
    absWorkingDir: join(__dirname, '../../src/cli/page'),
    entryPoints: ['main.ts'],
    bundle: true,
    format: 'iife',
    target: 'es2022',
    write: false,
  });
  return `// dagre and graphlib:\n${licence}${library}\n${outputFiles[0].text}`;
};
