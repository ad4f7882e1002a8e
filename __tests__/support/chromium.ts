import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function findChromium(): string {
  const places = process.env.PATH!.split(delimiter);
  const onPath = places.flatMap((place) => ['chromium', 'chromium-browser'].map((name) => join(place, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error('Put chromium on PATH, or set CHROMIUM to its full path.');
  return found;
}
