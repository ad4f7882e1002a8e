import type { Drawing } from '../../inspect/drawing';

/** What the command writes into the page, as JSON. Boxes are referred to by their index. */
export interface PageData extends Drawing {
  readonly title: string;
  /** Where each box was registered. */
  readonly sources: readonly (Source | null)[];
  readonly problems: readonly { code: string; message: string; boxes: readonly number[] }[];
}

export interface Source {
  readonly file: string;
  readonly line: number;
}
