const MODULE = `<module> is an ES module, a CommonJS module, or TypeScript (loaded with the project's tsx). It exports a
container, or a function that returns one or a promise of one. The module is run; no service is built.`;

const COMMON_OPTIONS = `  -e, --export <name>    The export to use. Default: the default export, or the only container
  -h, --help             Show this help`;

export const HELP = {
  tenure: `Usage: tenure <command> <module> [options]

Commands:
  check    Validate a container, and print every problem and warning
  graph    Draw a container's dependencies as Mermaid, DOT, JSON or HTML

${MODULE}

Run "tenure <command> --help" for a command's options, and "tenure --version" for the version.
`,

  check: `Usage: tenure check <module> [options]

Validates a container, and prints every problem, and every warning that needs no instance, at its registration:

  src/wiring.ts(13,2): error CAPTIVE_DEPENDENCY: singleton Cache would keep scoped Session after its scope closes.

${MODULE}

Options:
      --strict           Fail on warnings too
${COMMON_OPTIONS}

Exit status: 0 if the container is sound, 1 if it has problems (or with --strict, warnings), 2 if it could not be loaded.
`,

  graph: `Usage: tenure graph <module> [options]

Draws a container's dependencies, with any problems in red.

${MODULE}

Options:
  -f, --format <format>  mermaid, dot, json or html. Default: by the extension of --output, or else mermaid
  -o, --output <file>    Write to a file instead of standard output
${COMMON_OPTIONS}

Exit status: 0 if a graph was written, even one with problems; 1 if a registration was refused; 2 otherwise.
`,
};
