// Only a class's source text tells whether it has a constructor of its own, and what that passes to `super`.
// This reading is rough, so it decides only warnings, advice, and whether `deps: 'declared'` is refused.
import { lineageOf, originalOf, parentOf } from './lineage';
import type { Constructor } from './providers';

export interface Signature {
  /** As written, with their defaults. */
  readonly parameters: readonly string[];
  readonly superArguments: readonly string[];
  /** The whole class, without comments and literals. */
  readonly code: string;
}

/** `forwards`: the parent gets the arguments as they are. `unknown`: native, or not written with `class`. */
export type Reading = Signature | 'forwards' | 'unknown';

/** A comment, a string, or a regular expression together with the sign that tells it from a division. */
const NOT_CODE =
  /\/\/.*|\/\*[^]*?\*\/|(["'`])(?:\\[^]|(?!\1)[^\\])*\1|([(,=:[!&|?;{]\s*)\/(?![/*])(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//g;

const readings = /* @__PURE__ */ new WeakMap<Constructor, Reading>();

export function signatureOf(target: Constructor): Reading {
  let reading = readings.get(target);
  if (reading === undefined) readings.set(target, (reading = read(target)));
  return reading;
}

/** The names that a parameter binds. */
export function namesIn(parameter: string): string[] {
  return wordsIn(parameter.split('=', 1)[0]);
}

export function wordsIn(code: string): string[] {
  return code.match(/[\p{ID_Continue}$]+/gu) ?? [];
}

/** Whether the class tests for the parameter's absence, which is the only trace that a `?` leaves. */
function looksOptional({ parameters, code }: Signature, position: number): boolean {
  const parameter = parameters[position] ?? '';
  if (!/^[\w$]+$/.test(parameter)) return false;
  const name = parameter.replaceAll('$', '\\$');
  const before = String.raw`(?:\bif\s*\(!?(?:this\.)?|\btypeof |[{,]\s*\.\.\.|\bObject\.assign\([^()]*,\s*)${name}\s*[,)}=!]`;
  const after = String.raw`[^\w$]${name}\s*(?:\?|\|\||&&|[!=]==?\s*(?:undefined|void 0|null))`;
  return new RegExp(`${before}|${after}`).test(code);
}

function read(target: Constructor): Reading {
  const code = Function.prototype.toString.call(target).replace(NOT_CODE, blank);
  if (!/^class\b/.test(code)) {
    return target.length === 0 && /\barguments\b|^[^(]*\(\s*\.\.\./.test(code) ? 'forwards' : 'unknown';
  }
  const start = findConstructor(code);
  if (start === undefined) return target.length === 0 && !/\bsuper\s*\(/.test(code) ? 'forwards' : 'unknown';

  const parameters = listAt(code, start);
  const call = /\bsuper\s*\(/.exec(code.slice(start));
  const superArguments = call ? listAt(code, start + call.index + call[0].length) : [];
  // Compilers write the first form for a class that has fields and no constructor.
  const all = parameters[0] ?? '...arguments';
  return all.startsWith('...') && superArguments[0] === all ? 'forwards' : { parameters, superArguments, code };
}

/** What stands in for a comment or a literal. A template keeps the names that it uses. */
function blank(text: string, quote: string | undefined, sign: string | undefined): string {
  if (quote === '`') return ['0', ...Array.from(text.matchAll(/\$\{([\w$]+)/g), (match) => match[1])].join('+');
  return quote || sign ? `${sign ?? ''}0` : ' ';
}

/** Where the parameters of the class's own constructor start. One in a nested class is deeper in brackets. */
function findConstructor(code: string): number | undefined {
  let depth = 0;
  for (const { 0: text, index } of code.matchAll(/[.#]?[\w$]+\s*\(|[()[\]{}]/g)) {
    if (depth === 1 && /^constructor\s*\($/.test(text)) return index + text.length;
    depth += ')]}'.includes(text) ? -1 : 1;
  }
  return undefined;
}

/** The items from `start` to the bracket that closes their list. */
function listAt(code: string, start: number): string[] {
  const items = [''];
  for (let i = start, depth = 0; i < code.length; i++) {
    if ('([{'.includes(code[i])) depth++;
    else if (')]}'.includes(code[i]) && depth-- === 0) break;
    if (code[i] === ',' && depth === 0) items.push('');
    else items[items.length - 1] += code[i];
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

/** If the parameter at `position` is written `{ a, b }`: its members' names, and whether it is the last parameter. */
export function destructures(target: Constructor, position: number): { names: string[]; isLast: boolean } | undefined {
  const parameters = parametersOf(target);
  if (!parameters[position]?.startsWith('{')) return undefined;
  const members = listAt(parameters[position], 1).filter((member) => !member.startsWith('...'));
  return { names: members.map((member) => wordsIn(member)[0]), isLast: position === parameters.length - 1 };
}

/** Of a class's constructor, its own or inherited, or of a function. */
function parametersOf(target: Constructor): readonly string[] {
  const signature = signatureOf(target);
  if (typeof signature === 'object') return signature.parameters;
  const parent = parentOf(target);
  if (signature === 'forwards' && parent) return parametersOf(parent);
  const code = Function.prototype.toString.call(target).replace(NOT_CODE, blank);
  const head = /^(?!class\b)[^(=]*\(/.exec(code);
  return head ? listAt(code, head[0].length) : [];
}

/** The first parameter that looks required, and is beyond the `given` arguments. */
export function firstUnfilled(target: Constructor, given: number): number | undefined {
  const signature = signatureOf(target);
  for (let i = given; i < target.length; i++) {
    if (typeof signature !== 'object' || !looksOptional(signature, i)) return i;
  }
  return undefined;
}

/** A proxy of a class has no source, and is followed in the lineage by that class. */
export function withOwnConstructor(lineage: Constructor[]): Constructor[] {
  return lineage.filter((each) => signatureOf(each) !== 'forwards' && originalOf(each)?.length !== each.length);
}

/** The class whose constructor `target` inherits, if that needs more than the `given` arguments. */
export function unfilledBaseOf(target: Constructor, given: number): Constructor | undefined {
  const lineage = lineageOf(target);
  if (lineage.every(({ length }) => length <= given)) return undefined;
  const [base] = withOwnConstructor(lineage);
  // Native and function-style bases, such as Error, EventEmitter and the streams, count their optional parameters.
  return base && typeof signatureOf(base) === 'object' && firstUnfilled(base, given) !== undefined ? base : undefined;
}
