import { execFile } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { chmod, copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import type { Account } from '../executors/process/accounts.ts';

/** The in-stream data of the running step. The dot keeps it out of a script's `*`. */
export const dataFileName = '.sysipt';
export const secretsFolder = '.secrets';

export const jobDirectoryPrefix = (jobNumber: number): string => `opsframe-job-${jobNumber}-`;

/** Up to this size a direct write is quicker than a trip through the thread pool. */
const directWriteLengthMax = 64 * 1024;

export async function removeTree(path: string): Promise<void> {
  const options = { recursive: true, force: true };
  try {
    await rm(path, options);
  } catch {
    // Some tools, Go's for one, leave directories that their owner may not write.
    await promisify(execFile)('chmod', ['-R', 'u+rwx', path]);
    await rm(path, options);
  }
}

/** A job's private directory, which its steps share. */
export class JobDirectory {
  readonly path: string;
  /** It is a confined launcher's cell, which is emptied for the next job and not removed. */
  readonly isCell: boolean;
  private readonly account: Account | undefined;
  private holdsData = false;

  constructor(parent: string, jobNumber: number, cell?: string, account?: Account) {
    this.path = cell ?? mkdtempSync(join(parent, jobDirectoryPrefix(jobNumber)));
    this.isCell = cell !== undefined;
    this.account = account;
    this.handOver(this.path);
  }

  async writeData(pieces: Iterable<string>, length: number): Promise<void> {
    const file = join(this.path, dataFileName);
    this.holdsData = true;
    if (length <= directWriteLengthMax) writeFileSync(file, [...pieces].join(''));
    else await writeFile(file, pieces);
  }

  /** Programs such as ssh and psql refuse a file that anybody but its owner can read. */
  writeSecret(variable: string, value: Buffer): void {
    const file = join(this.path, secretsFolder, variable);
    mkdirSync(join(this.path, secretsFolder), { recursive: true });
    writeFileSync(file, value, { mode: 0o600 });
    this.handOver(file);
  }

  /** Gives the path of a copy, for a step that cannot reach the cache of phases. */
  async copyPhase(path: string): Promise<string> {
    const copy = join(this.path, '.phases', basename(path));
    await mkdir(join(this.path, '.phases'), { recursive: true });
    await rm(copy, { force: true });
    await copyFile(path, copy);
    await chmod(copy, 0o555);
    return copy;
  }

  async remove(): Promise<void> {
    if (this.isCell) return this.empty();
    try {
      if (this.holdsData) unlinkSync(join(this.path, dataFileName));
      rmdirSync(this.path);
    } catch {
      await removeTree(this.path);
    }
  }

  private async empty(): Promise<void> {
    if (this.account) chownSync(this.path, 0, 0);
    chmodSync(this.path, 0o700);
    for (const entry of readdirSync(this.path, { withFileTypes: true })) {
      const path = join(this.path, entry.name);
      if (entry.name === dataFileName && entry.isFile()) unlinkSync(path);
      else await removeTree(path);
    }
  }

  private handOver(path: string): void {
    if (this.account) chownSync(path, this.account.uid, this.account.gid);
  }
}
