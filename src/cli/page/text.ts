import type { Box, Item } from './model';

const LONGEST_LABEL = 36;
export const NAME_FONT = '600 13px';
export const CAPTION_FONT = '11px';

const ruler = document.createElement('canvas').getContext('2d')!;

export function widthOf(text: string, font: string): number {
  ruler.font = `${font} system-ui, sans-serif`;
  return Math.ceil(ruler.measureText(text).width);
}

export function shorten(text: string): string {
  const characters = [...text];
  return characters.length > LONGEST_LABEL ? `${characters.slice(0, LONGEST_LABEL - 1).join('')}…` : text;
}

/** The end of a path says more than its start. */
export function shortenPath(path: string): string {
  const characters = [...path];
  return characters.length > LONGEST_LABEL ? `…${characters.slice(1 - LONGEST_LABEL).join('')}` : path;
}

export function labelOf({ kind, name }: Item): string {
  return kind === 'file' ? shortenPath(name) : shorten(name);
}

/** `src/wiring.ts:13`, or nothing. */
export function fileAndLineOf({ source }: Box): string {
  return source ? `${source.file}:${source.line}` : '';
}

export function tooltipOf(item: Item): string {
  const lines = item.kind === 'box' ? [item.caption, fileAndLineOf(item)] : [count(item.boxes.length, 'key')];
  return [item.name, ...lines].filter(Boolean).join('\n');
}

export function count(number: number, noun: string): string {
  return `${number || 'no'} ${noun}${number === 1 ? '' : 's'}`;
}

export function byName(a: Item, b: Item): number {
  return a.name.localeCompare(b.name, undefined, { numeric: true });
}
