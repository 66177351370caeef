import { readFile, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';

const silenceMsMax = 15_000;
const beatMs = 3000;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error instanceof Error && 'code' in error && error.code === 'EPERM';
  }
}

/**
 * Of the replicas that share an archive, the one named in its file `keeper` writes it and watches the data space.
 * That is no Redis lease, since the log must go on while Redis is away.
 */
export class Keeper {
  /** True too while the file cannot be read. */
  isOurs = false;
  private readonly path: string;
  private readonly name = `${hostname()} ${process.pid}`;

  constructor(directory: string) {
    this.path = join(directory, 'keeper');
  }

  /** Renews the claim, or takes over from one that has died or is silent. */
  async claim(now: number): Promise<void> {
    const [holder, facts] = await Promise.all([readFile(this.path, 'utf8'), stat(this.path)]).catch(() => []);
    const [host, pid] = holder?.split(' ') ?? [];
    const silenceMs = now - (facts?.mtimeMs ?? 0);
    this.isOurs =
      holder === this.name ||
      silenceMs > silenceMsMax ||
      !pid ||
      (host === hostname() && !isAlive(Number(pid)));
    if (!this.isOurs) return;
    if (holder !== this.name) await writeFile(this.path, this.name).catch(() => undefined);
    else if (silenceMs > beatMs) await utimes(this.path, now / 1000, now / 1000).catch(() => undefined);
  }

  readonly confirm = async (): Promise<void> => {
    if ((await readFile(this.path, 'utf8')) !== this.name)
      throw new Error('another replica keeps the archive');
  };
}
