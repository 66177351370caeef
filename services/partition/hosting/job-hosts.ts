// Starts job hosts, and keeps idle ones for a while, since starting one costs as much as a hundred empty jobs.

import { type ChildProcess, fork } from 'node:child_process';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { residentBytesOf } from '../../../lib/platform/resident-memory.ts';
import { cellPrefix } from '../executors/process/process-executor.ts';
import type { Setup } from '../runtime.ts';
import { removeTree } from '../steps/job-directory.ts';
import { type FromHost, jobHostVariable, type ToHost } from './protocol.ts';

const idleMsMax = 60_000;
/** A host that a job has left larger than this is not kept. */
const idleBytesMax = 256 * 2 ** 20;

export class JobHost {
  /** Resolves when the process has ended, with the signal or the status. */
  readonly exited: Promise<string>;
  /** False if the process ended first. */
  readonly ready: Promise<boolean>;
  onMessage: ((message: FromHost) => void) | undefined;
  onExit: ((cause: string) => void) | undefined;
  private readonly child: ChildProcess;

  constructor(setup: Setup) {
    const { OPSFRAME_METRICS_LISTEN: _metrics, OPSFRAME_PROBE_LISTEN: _probes, ...inherited } = process.env;
    const child = fork(process.argv[1] ?? '', process.argv.slice(2), {
      env: { ...inherited, [jobHostVariable]: '1' },
      execArgv: [
        ...process.execArgv,
        `--max-old-space-size=${Math.floor((0.75 * setup.site.builtinMemory) / 2 ** 20)}`,
      ],
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    this.child = child;
    this.exited = new Promise((resolve) => {
      child.on('error', (error) => child.pid === undefined && resolve(error.message));
      child.once('close', (status, signal) => resolve(signal ?? `exit status ${status}`));
    });
    this.ready = new Promise((resolve) => {
      child.on('message', (message: FromHost) =>
        message.kind === 'ready' ? resolve(true) : this.onMessage?.(message),
      );
      void this.exited.then(() => resolve(false));
    });
    void this.exited.then((cause) => this.onExit?.(cause));
    this.send({ kind: 'setup', setup });
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  get residentBytes(): number {
    return residentBytesOf(this.pid);
  }

  /** A failure means that the host has died, which `exited` tells. */
  send(message: ToHost): void {
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  retire(): void {
    if (this.child.connected) this.child.disconnect();
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }
}

export class JobHosts {
  private readonly setup: Setup;
  /** The one that was used last comes last, so that spare hosts reach their time. */
  private readonly idle = new Map<JobHost, NodeJS.Timeout>();

  constructor(setup: Setup) {
    this.setup = setup;
  }

  take(): JobHost {
    const kept = [...this.idle.keys()].at(-1);
    if (kept) {
      this.forget(kept);
      return kept;
    }
    const host = new JobHost(this.setup);
    void host.exited.then(() => {
      this.forget(host);
      return this.removeDirectories(cellPrefix(host.pid));
    });
    return host;
  }

  giveBack(host: JobHost): void {
    host.onMessage = undefined;
    host.onExit = undefined;
    const keptMs = host.residentBytes > idleBytesMax ? 0 : idleMsMax;
    const timer = setTimeout(() => {
      this.forget(host);
      host.retire();
    }, keptMs);
    this.idle.set(host, timer.unref());
  }

  /** For what a host could not remove itself. */
  async removeDirectories(prefix: string): Promise<void> {
    const { workDirectory } = this.setup.settings;
    const names = await readdir(workDirectory).catch(() => []);
    for (const name of names.filter((each) => each.startsWith(prefix)))
      await removeTree(join(workDirectory, name)).catch(() => undefined);
  }

  private forget(host: JobHost): void {
    clearTimeout(this.idle.get(host));
    this.idle.delete(host);
  }
}
