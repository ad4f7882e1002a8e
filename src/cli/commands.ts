import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import type { Container } from '../container';
import { summarize } from '../errors/names';
import { suggest } from '../errors/suggest';
import { graphOf, type Graph } from '../inspect';
import { containerFrom } from './exports';
import { Exit, Failure } from './failure';
import { describe, headlinesOf, type Finding } from './findings';
import { chooseFormat } from './formats';
import { HELP } from './help';
import { withRelativePositions } from './positions';
import { holdLoggedWarnings, warningsOf } from './warnings';

export interface Result {
  readonly status: Exit;
  /** For standard output. */
  readonly output?: string;
  /** For standard error. */
  readonly notes?: string;
}

interface Options {
  readonly help?: boolean;
  readonly export?: string;
  readonly strict?: boolean;
  readonly format?: string;
  readonly output?: string;
}

const COMMON_OPTIONS = { export: { type: 'string', short: 'e' }, help: { type: 'boolean', short: 'h' } } as const;
const CHECK_OPTIONS = { strict: { type: 'boolean' } } as const;
const GRAPH_OPTIONS = { format: { type: 'string', short: 'f' }, output: { type: 'string', short: 'o' } } as const;

export async function run([command, ...args]: string[]): Promise<Result> {
  if (command === undefined) return { status: Exit.Unusable, notes: HELP.tenure };
  if (['--help', '-h', 'help'].includes(command)) return { status: Exit.Done, output: HELP.tenure };
  if (['--version', '-v'].includes(command)) return { status: Exit.Done, output: `${version()}\n` };
  if (command !== 'check' && command !== 'graph') {
    throw new Failure(`There is no command "${command}".`, `${suggest(command, ['check', 'graph'])}See tenure --help.`);
  }
  const { values, positionals } = parse(command, args);
  if (values.help) return { status: Exit.Done, output: HELP[command] };
  if (positionals.length !== 1) {
    throw new Failure(
      `${command} takes one module, and was given ${positionals.length || 'none'}.`,
      `For example: tenure ${command} src/container.ts`,
    );
  }
  return command === 'check' ? check(positionals[0], values) : draw(positionals[0], values);
}

function version(): string {
  return (createRequire(__filename)('tenure-di/package.json') as { version: string }).version;
}

function parse(command: string, args: string[]): { values: Options; positionals: string[] } {
  const options = { ...COMMON_OPTIONS, ...(command === 'graph' ? GRAPH_OPTIONS : CHECK_OPTIONS) };
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    return { values: values as Options, positionals };
  } catch (error) {
    throw new Failure(summarize(error).replace(/\. .*/, '.'), `See tenure ${command} --help.`);
  }
}

async function check(path: string, options: Options): Promise<Result> {
  const logOthers = holdLoggedWarnings();
  let warnings: Finding[] = [];
  try {
    const container = await liveContainerFrom(path, options);
    const graph = graphOf(container);
    warnings = warningsOf(container);
    const findings = [
      ...graph.problems.map((problem) => describe(problem, 'error', path)),
      ...warnings.map((warning) => describe(warning, 'warning', path)),
    ];
    const fails = graph.problems.length > 0 || (options.strict && warnings.length > 0);
    return {
      status: fails ? Exit.Problems : Exit.Done,
      output: `${[...new Set(findings)].join('')}${path}: ${summaryOf(graph, warnings.length)}.\n`,
    };
  } catch (error) {
    if (!(error instanceof Failure && error.finding)) throw error;
    const output = headlinesOf(error.finding, 'error', path);
    return { status: error.status, output, notes: `tenure: ${error.message}\n` };
  } finally {
    logOthers(warnings);
  }
}

async function draw(path: string, options: Options): Promise<Result> {
  const format = chooseFormat(options.format, options.output);
  const graph = withRelativePositions(graphOf(await liveContainerFrom(path, options)));
  const output = format(graph, basename(path));
  const notes = graph.problems.length > 0 ? `${path}: ${summaryOf(graph)}. Run tenure check to read them.\n` : '';
  if (options.output === undefined) return { status: Exit.Done, output, notes };
  try {
    writeFileSync(options.output, output);
  } catch (error) {
    throw new Failure(`Cannot write the graph: ${summarize(error)}`, 'Give --output a file in a folder that exists.');
  }
  return { status: Exit.Done, notes };
}

async function liveContainerFrom(path: string, options: Options): Promise<Container> {
  const container = await containerFrom(path, options.export);
  if (container.disposed)
    throw new Failure(`The container of ${path} is disposed.`, 'Export it from a module that only registers.');
  return container;
}

function summaryOf({ nodes, problems }: Graph, warnings = 0): string {
  const registered = nodes.filter(({ lifetime }) => lifetime !== 'missing' && lifetime !== 'built-in');
  const alsoWarnings = warnings > 0 ? ` and ${count(warnings, 'warning')}` : '';
  return `${count(problems.length, 'problem')}${alsoWarnings} in ${count(registered.length, 'registration')}`;
}

function count(number: number, noun: string): string {
  return `${number || 'no'} ${noun}${number === 1 ? '' : 's'}`;
}
