import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { token, type Scope } from 'tenure-di';
import type { TempFolder } from '../temp-folder';
import type { Runner } from './runner';

export const UploadText = token<string>('UploadText');

/** A file that came with a request, and is deleted when the request's scope closes. */
export class Upload {
  private readonly file: string;

  constructor(text: string, folder: TempFolder) {
    this.file = folder.file(randomUUID());
    writeFileSync(this.file, text);
  }

  /** Reads the file only when the first line is asked for. */
  *lines(): Iterable<string> {
    yield* readFileSync(this.file, 'utf8').split('\n');
  }

  dispose(): void {
    rmSync(this.file);
    console.log('  request: upload deleted');
  }
}

export class ImportRequest {
  constructor(
    private readonly scope: Scope,
    private readonly upload: Upload,
    private readonly runner: Runner,
  ) {}

  /** Replies at once. Without the lease, the upload would be deleted before the job had read it. */
  handle(tenant: string): string {
    const lease = this.scope.retain('import');
    void this.runner.run({ tenant, name: 'import', products: this.upload.lines() }).finally(() => lease.release());
    return '202 Accepted';
  }
}
