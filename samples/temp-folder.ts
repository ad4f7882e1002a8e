import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder that lasts as long as its owner. */
export class TempFolder {
  private readonly path = mkdtempSync(join(tmpdir(), 'tenure-sample-'));

  file(name: string): string {
    return join(this.path, encodeURIComponent(name));
  }

  dispose(): void {
    rmSync(this.path, { recursive: true });
  }
}
