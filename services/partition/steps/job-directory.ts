import { execFile } from 'node:child_process';
import { mkdtempSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** The in-stream data of the running step. The dot keeps it out of a script's `*`. */
export const dataFileName = '.sysipt';

/** Up to this size a direct write is quicker than a trip through the thread pool. */
const directWriteLengthMax = 64 * 1024;

/** A job's private working directory, which its steps share. */
export class JobDirectory {
  readonly path: string;
  private holdsData = false;

  constructor(parent: string, jobNumber: number) {
    this.path = mkdtempSync(join(parent, `opsframe-job-${jobNumber}-`));
  }

  async writeData(pieces: Iterable<string>, length: number): Promise<void> {
    const file = join(this.path, dataFileName);
    this.holdsData = true;
    if (length <= directWriteLengthMax) writeFileSync(file, [...pieces].join(''));
    else await writeFile(file, pieces);
  }

  async remove(): Promise<void> {
    try {
      if (this.holdsData) unlinkSync(join(this.path, dataFileName));
      rmdirSync(this.path);
    } catch {
      await this.removeTree();
    }
  }

  private async removeTree(): Promise<void> {
    const options = { recursive: true, force: true };
    try {
      await rm(this.path, options);
    } catch {
      // Some tools, Go's for one, leave directories that their owner may not write.
      await promisify(execFile)('chmod', ['-R', 'u+rwx', this.path]);
      await rm(this.path, options);
    }
  }
}
