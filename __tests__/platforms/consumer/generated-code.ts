/** Whether any code made by `new Function` ran during `work`. */
export function runsGeneratedCode(work: () => void): boolean {
  let ran = false;
  const original = globalThis.Function;
  function watched(source: string[]) {
    const link = original(...source);
    return (...inputs: unknown[]) => {
      const generated = link(...inputs);
      return (...args: unknown[]) => {
        ran = true;
        return generated(...args);
      };
    };
  }
  // Some compilers drop the `new`.
  globalThis.Function = new Proxy(original, {
    construct: (_target, source) => watched(source),
    apply: (_target, _self, source) => watched(source),
  });
  try {
    work();
  } finally {
    globalThis.Function = original;
  }
  return ran;
}
