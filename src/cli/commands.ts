import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { summarize } from '../errors/names';
import { suggest } from '../errors/suggest';
import { graphOf, type Graph } from '../inspect';
import { containerFrom } from './exports';
import { Exit, Failure } from './failure';
import { chooseFormat } from './formats';
import { HELP } from './help';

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
  readonly format?: string;
  readonly output?: string;
}

const COMMON_OPTIONS = { export: { type: 'string', short: 'e' }, help: { type: 'boolean', short: 'h' } } as const;
const GRAPH_OPTIONS = { format: { type: 'string', short: 'f' }, output: { type: 'string', short: 'o' } } as const;

export async function run([command, ...args]: string[]): Promise<Result> {
  if (command === undefined) return { status: Exit.Unusable, notes: HELP.tenure };
  if (['--help', '-h', 'help'].includes(command)) return { status: Exit.Done, output: HELP.tenure };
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

function parse(command: string, args: string[]): { values: Options; positionals: string[] } {
  const options = command === 'graph' ? { ...COMMON_OPTIONS, ...GRAPH_OPTIONS } : COMMON_OPTIONS;
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new Failure(summarize(error).replace(/\. .*/, '.'), `See tenure ${command} --help.`);
  }
}

async function check(path: string, options: Options): Promise<Result> {
  const graph = await graphFrom(path, options);
  const problems = graph.problems.map(({ code, message }) => `[${code}] ${message}\n\n`);
  return {
    status: problems.length > 0 ? Exit.Problems : Exit.Done,
    output: `${problems.join('')}${path}: ${summaryOf(graph)}.\n`,
  };
}

async function draw(path: string, options: Options): Promise<Result> {
  const format = chooseFormat(options.format, options.output);
  const graph = await graphFrom(path, options);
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

async function graphFrom(path: string, options: Options): Promise<Graph> {
  const container = await containerFrom(path, options.export);
  if (container.disposed)
    throw new Failure(`The container of ${path} is disposed.`, 'Export it from a module that only registers.');
  return graphOf(container);
}

function summaryOf({ nodes, problems }: Graph): string {
  const registered = nodes.filter(({ lifetime }) => lifetime !== 'missing' && lifetime !== 'built-in');
  return `${count(problems.length, 'problem')} in ${count(registered.length, 'registration')}`;
}

function count(number: number, noun: string): string {
  return `${number || 'no'} ${noun}${number === 1 ? '' : 's'}`;
}
