// The table of ../servers, a check for each server. `servers/run.mjs` runs any part of it alone.
import { casesOf, SERVERS } from '../servers/cases.mjs';
import { drive } from '../servers/drive.mjs';
import { judge } from '../servers/judge.mjs';
import { installedPackage } from '../support/projects.mjs';

export const checks = new Map();

for (const server of Object.keys(SERVERS)) {
  checks.set(server, async () => {
    const { passed, report } = judge(await drive(server, casesOf(server), await installedPackage()));
    if (!passed) throw new Error(report);
    return report;
  });
}
