/** A key's name, for messages. Never throws, whatever it is given. */
export function nameOf(key: unknown): string {
  if (typeof key === 'string') return key;
  if (typeof key === 'symbol') return key.description || '(anonymous symbol)';
  try {
    const { name } = key as { name: unknown };
    if (typeof name === 'string' && name) return name;
  } catch {
    // A hostile getter costs the name, not the message.
  }
  return '(anonymous)';
}

/** What sort of thing was passed, without printing it: it may be a secret. */
export function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (value === '') return 'empty';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function isAsyncFunction(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object AsyncFunction]';
}

/** The message of what was thrown. Objects other than errors are not printed. */
export function summarize(thrown: unknown): string {
  try {
    const text = Object(thrown) === thrown ? (thrown as Error).message : String(thrown);
    if (typeof text === 'string') return text;
  } catch {
    // Falls through to the kind.
  }
  return `${kindOf(thrown)} was thrown`;
}

/** The same, for a line in a list. Our own advice is left out, and further lines are indented. */
export function summarizeInList(thrown: unknown, isOurs: boolean): string {
  const text = summarize(thrown);
  return isOurs ? text.split('\n', 1)[0] : text.replace(/\n(?=.)/g, '\n    ');
}

/** At most ten items, then a count of the rest. */
export function abridge(items: readonly string[]): readonly string[] {
  return items.length > 10 ? [...items.slice(0, 10), `and ${items.length - 10} more`] : items;
}

/** Bundlers rename classes, and our own appear in messages and in logs. */
export function keepName(target: object, name: string): void {
  Object.defineProperty(target, 'name', { value: name });
}
