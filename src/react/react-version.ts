import * as React from 'react';
import { invalidArgument } from './inside';

/** Whether React can clean up the effects of a component that stays mounted, as `<Activity>` does from 19.2 on. */
export const HAS_ACTIVITY: boolean = 'Activity' in React;

/** Looks for a hook and not at the version, which is 0.0.0 in React's experimental builds. */
export function checkReact(): void {
  if (typeof React.useInsertionEffect === 'function') return;
  throw invalidArgument(`tenure-di/react does not support React ${React.version}.`, 'Install React 18 or 19.');
}
