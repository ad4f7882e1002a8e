import type { Site } from '../registration/site';
import type { GraphPosition } from './graph';

/** Captures the package's folder from one of its files, as built or as a source map names it. */
const OWN_FILE = /^(.*)\/(?:dist\/(?:cjs|esm)\/[^/]+|src\/(?:\w+\/)?[\w-]+\.ts)$/;
const ABSOLUTE = String.raw`(?:[/\\]|[a-zA-Z][\w+.-]*:)`;
/** A function's name and a path may both hold brackets, so a path is known by how it starts, where that is possible. */
const V8_FRAMES = [
  new RegExp(String.raw`^\s+at .*? \((${ABSOLUTE}.*):(\d+):(\d+)\)$`),
  /^\s+at .*? \((.+):(\d+):(\d+)\)$/,
  /^\s+at (?:async )?(.+):(\d+):(\d+)$/,
];
const OTHER_FRAME = /^[^@]*@(.+):(\d+):(\d+)$/;

/** The first place in a site's stack that is the user's. It follows source maps if the runtime's stack traces do. */
export function positionOf(site: Site | undefined): GraphPosition | undefined {
  if (typeof site?.stack !== 'string') return undefined;
  const frames = framesOf(site.stack);
  const root = OWN_FILE.exec(frames[0]?.file ?? '')?.[1];
  const isOwn = (file: string): boolean =>
    file.includes('/node_modules/tenure-di/') ||
    (root !== undefined && (file.startsWith(`${root}/src/`) || file.startsWith(`${root}/dist/`)));
  const callers = frames.slice(site.depth).filter((frame) => frame !== undefined);
  // A bundle that holds both the package and the user's code can look like the package throughout.
  return callers.find(({ file }) => !isOwn(file)) ?? (site.depth > 0 ? callers[0] : undefined);
}

/** Each frame of a stack trace; `undefined` for one with no file of its own, such as `Array.forEach`. */
function framesOf(stack: string): (GraphPosition | undefined)[] {
  const lines = stack.split('\n');
  const ofV8 = lines.filter((line) => /^\s+at /.test(line));
  return ofV8.length > 0
    ? ofV8.map((line) => readFrame(line, V8_FRAMES))
    : lines.map((line) => readFrame(line, [OTHER_FRAME]));
}

function readFrame(text: string, forms: readonly RegExp[]): GraphPosition | undefined {
  const [, location, line, column] = forms.map((form) => form.exec(text)).find(Boolean) ?? [];
  if (location === undefined || location.startsWith('node:') || location.endsWith('<anonymous>')) return undefined;
  return { file: pathOf(location), line: Number(line), column: Number(column) };
}

/** A path with forward slashes, from a path or from the URL that an ES module or webpack gives in its place. */
function pathOf(location: string): string {
  if (!location.startsWith('file://')) {
    const isWindows = /^(?:[a-zA-Z]:|\\)\\/.test(location);
    return isWindows ? location.replaceAll('\\', '/') : location.replace(/^webpack:\/\/[^/]*\/(?:\.\/)?/, '');
  }
  const path = location.replace(/^file:(?:\/\/\/(?=[a-zA-Z]:)|\/\/(?=\/))?|[?#].*/g, '');
  try {
    return decodeURIComponent(path);
  } catch {
    // A source map may name a file with a bare "%".
    return path;
  }
}

/** The distinct positions of some registrations, leaving out those that have none. */
export function positionsOf(registrations: readonly { readonly site?: Site }[]): GraphPosition[] {
  const found = registrations.flatMap(({ site }) => positionOf(site) ?? []);
  return [...new Map(found.map((position) => [JSON.stringify(position), position])).values()];
}
