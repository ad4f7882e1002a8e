const CALLERS_SHOWN = 3;
const FRAMES_SHOWN_OF_A_BUNDLE = 15;

/** The frame in which a stack was taken, as V8 or another engine writes it, up to the package's own folder. */
const OWN_FOLDER =
  /(?:\(|@(?=\w+:)|^at (?!.*\())(.*[\\/])(?:ownership[\\/]settings\.ts|(?<=dist.(?:cjs|esm|production).)chunk-\w+\.m?js):\d+:\d+\)?$/;

/** The first frames of a recorded stack that are neither this package's nor Node's. */
export function callersIn(stack: string | undefined): string[] {
  const frames = (stack ?? '')
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => /:\d+:\d+\)?$/.test(line) && !/[( ]node:/.test(line));
  const ownFolder = OWN_FOLDER.exec(frames[0] ?? '')?.[1];
  // In a user's bundle, nothing tells the package's frames from its caller's.
  if (ownFolder === undefined) return frames.slice(0, FRAMES_SHOWN_OF_A_BUNDLE);
  return frames.filter((frame) => !frame.includes(ownFolder)).slice(0, CALLERS_SHOWN);
}
