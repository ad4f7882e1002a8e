// Import this before React DOM, which looks for the runtime's hook as it loads.
interface RefreshRuntime {
  injectIntoGlobalHook(global: unknown): void;
  register(component: unknown, id: string): void;
  setSignature(component: unknown, hooks: string): void;
  performReactRefresh(): unknown;
}

export const runtime = jest.requireActual<RefreshRuntime>('react-refresh/runtime');
runtime.injectIntoGlobalHook(globalThis);
