import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ROOT } from '../support/typescript';

/** A user's project in a temporary folder, with a fresh build of the package installed, and nothing else. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'tenure-cli-')));
  readonly installed = join(this.folder, 'node_modules/tenure-di');

  build(): void {
    const workshop = join(this.folder, 'workshop');
    for (const name of ['src', 'scripts', 'package.json', 'tsconfig.json'])
      cpSync(join(ROOT, name), join(workshop, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(workshop, 'node_modules'), 'junction');
    execFileSync(process.execPath, [join(workshop, 'scripts/build.mjs')]);
    for (const name of ['dist', 'package.json'])
      cpSync(join(workshop, name), join(this.installed, name), { recursive: true });
    unlinkSync(join(workshop, 'node_modules'));
  }

  write(name: string, text: string): string {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), text);
    return name;
  }

  /** Installs tsx for the modules under one subfolder. */
  installTsx(subfolder: string): void {
    const modules = join(this.folder, subfolder, 'node_modules');
    mkdirSync(modules, { recursive: true });
    symlinkSync(join(ROOT, 'node_modules/tsx'), join(modules, 'tsx'), 'junction');
  }

  node(...args: string[]) {
    const env = { ...process.env, NODE_PATH: undefined };
    const options = { cwd: this.folder, env, encoding: 'utf8', timeout: 50_000, maxBuffer: 2 ** 26 } as const;
    const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
    return { status, stdout, stderr };
  }

  tenure(...args: string[]) {
    return this.node(join(this.installed, 'dist/cjs/cli/main.js'), ...args);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
