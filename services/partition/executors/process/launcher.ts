// A partition's handle on launcher.pl, which starts, measures and kills its steps.

import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { type Executor, type LaunchResult, leaseLapsed, type Reading } from '../executor.ts';
import type { Account } from './accounts.ts';
import { encodeFrame, frameDecoder } from './frames.ts';
import { encodeLimits, monotonicMs, type StepLimits, systemCallArguments } from './linux.ts';
import { ProcessTree } from './process-tree.ts';

export interface Launch {
  /** The program, found on the environment's PATH unless it holds a slash, and then its arguments. */
  command: readonly string[];
  /** `NAME=value` each. The last of a name counts. */
  environment: readonly string[];
  /** The job's directory. The launcher removes the latest one, with all that it holds, when the partition ends or dies. */
  directory: string;
  /** Where the program starts. Default: `directory`. */
  workdir?: string | undefined;
  /** The step is never less nice than this process. */
  niceness?: number;
  account?: Account | undefined;
  /** The file on stdin. */
  input: string;
  /** Takes stdout and stderr. No more is read until a returned promise resolves. */
  onOutput(bytes: Buffer): Promise<void> | undefined;
}

interface Running {
  launch: Launch;
  startMs: number;
  pid?: number;
  tree?: ProcessTree;
  /** What its orphans had used when they ended. */
  orphans?: { cpuUs: number; ioBlocks: number };
  resolve(result: LaunchResult): void;
}

type LauncherProcess = ChildProcessByStdio<Writable, Readable, null>;

const script = fileURLToPath(new URL('launcher.pl', import.meta.url));

export class Launcher implements Executor<Launch> {
  private readonly limits: string;
  private readonly variables: Record<string, string>;
  /** The id of a launcher that has moved into namespaces. The ids that it reports mean nothing out here. */
  private innerPid: number | undefined;
  private child: LauncherProcess | undefined;
  private running: Running | undefined;
  private deadlineMs = 0;

  /** `variables` ask for confinement. */
  constructor(limits: StepLimits, variables: Record<string, string> = {}) {
    this.variables = variables;
    this.limits = encodeLimits(limits);
  }

  /** Steps are killed at `deadlineMs` on the monotonic clock, even if this process is frozen by then. */
  extendLease(deadlineMs: number): void {
    this.deadlineMs = deadlineMs;
    if (this.running) this.child?.stdin.write(encodeFrame('L', [deadlineMs]));
  }

  start(launch: Launch): Promise<LaunchResult> {
    if (this.running) throw new Error('a partition runs one step at a time');

    const { command, environment, directory, workdir, input, niceness = 0, account } = launch;
    // Of two variables with one name, a program would see the first.
    const variables = new Map(environment.map((variable) => [variable.split('=', 1)[0], variable]));
    const ids = account ? `${account.uid}:${account.gid}:${account.groups.join(',')}` : '';
    const settings = [this.limits, String(niceness), ids, String(variables.size)];
    const fields = [directory, workdir || directory, input, ...settings, ...variables.values(), ...command];
    if (fields.some((field) => field.includes('\0'))) {
      return Promise.resolve({ kind: 'not-started', cause: 'an argument holds a NUL character' });
    }

    this.child ??= this.spawn();
    const { child } = this;
    if (!child)
      return Promise.resolve({ kind: 'not-started', cause: 'programs run on Linux for x64 and arm64 only' });

    return new Promise((resolve) => {
      this.running = { launch, startMs: monotonicMs(), resolve };
      child.stdin.write(encodeFrame('R', [this.deadlineMs, ...fields]));
    });
  }

  stop(graceMs: number): void {
    if (this.running) this.child?.stdin.write(graceMs > 0 ? encodeFrame('T', [graceMs]) : encodeFrame('K'));
  }

  usage(storageBytesOfNote: number): Reading | undefined {
    const { running, child } = this;
    if (!running || !child?.pid) return undefined;

    if (running.pid === undefined) return { cpuUs: 0, storageBytes: 0, ioBlocks: 0 };

    running.tree ??= new ProcessTree(this.innerPid ?? child.pid);
    const live = running.tree.read(storageBytesOfNote);
    const { cpuUs = 0, ioBlocks = 0 } = running.orphans ?? {};
    return { ...live, cpuUs: live.cpuUs + cpuUs, ioBlocks: live.ioBlocks + ioBlocks };
  }

  close(): void {
    this.child?.stdin.end();
  }

  private spawn(): LauncherProcess | undefined {
    const systemCalls = systemCallArguments();
    if (!systemCalls) return undefined;

    // In a session of its own, it survives a kill of this process's group for long enough to clean up.
    const child = spawn('perl', [script, ...systemCalls], {
      cwd: '/',
      detached: true,
      env: { PATH: process.env.PATH, ...this.variables },
      stdio: ['pipe', 'pipe', 'inherit'],
    });

    // A failed write means that the launcher has died, which 'close' deals with.
    child.stdin.on('error', () => {});
    child.stdout.on(
      'data',
      frameDecoder((type, payload) => this.onFrame(child, type, payload)),
    );
    child.on('error', (error) => {
      this.onDeath(child, {
        kind: 'not-started',
        cause: `${error.message}; install perl (Debian: perl-base)`,
      });
    });
    child.on('close', () => this.onDeath(child, { kind: 'lost', cause: 'the launcher of its step died' }));
    return child;
  }

  private onFrame(child: LauncherProcess, type: string, payload: Buffer): void {
    const { running } = this;
    if (!running) return;

    if (type === 'P') {
      this.innerPid = Number(payload.toString());
    } else if (type === 'F') {
      this.onDeath(child, { kind: 'not-started', cause: `confinement: ${payload}` });
    } else if (type === 'S') {
      running.pid = Number(payload.toString());
    } else if (type === 'U') {
      const [cpuUs = 0, ioBlocks = 0] = payload.toString().split('\0').map(Number);
      running.orphans = { cpuUs, ioBlocks };
    } else if (type === 'O') {
      const room = running.launch.onOutput(payload);
      if (room === undefined) return;
      child.stdout.pause();
      void room.then(() => child.stdout.resume());
    } else {
      this.running = undefined;
      running.resolve(resultOf(payload.toString().split('\0'), Math.round(monotonicMs() - running.startMs)));
    }
  }

  private onDeath(child: LauncherProcess, result: LaunchResult): void {
    if (this.child !== child) return;

    const { running } = this;
    this.child = undefined;
    this.running = undefined;
    if (running?.pid && this.innerPid === undefined) killGroup(running.pid);
    this.innerPid = undefined;
    running?.resolve(result);
  }
}

function killGroup(pid: number): void {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch {
    // The group is gone already.
  }
}

function resultOf(fields: string[], durationMs: number): LaunchResult {
  const [status = 0, cpuUs = 0, peakKib = 0, ioBlocks = 0, lapsed, , errno = 0, stopped] = fields.map(Number);
  const failedCall = fields[5];

  if (failedCall) {
    const text = getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
    return {
      kind: 'not-started',
      cause: failedCall === 'exec' ? text : `${failedCall}: ${text}`,
      failedCall,
    };
  }

  const usage = { durationMs, cpuUs, peakStorageBytes: peakKib * 1024, ioBlocks };
  const signalNumber = status & 0x7f;
  if (signalNumber === 0)
    return { kind: 'exited', code: status >> 8, usage, ...(stopped ? { wasStopped: true } : {}) };
  if (lapsed) return leaseLapsed;

  const signal = Object.entries(constants.signals).find(([, number]) => number === signalNumber)?.[0];
  return { kind: 'signalled', signal: signal ?? `SIG${signalNumber}`, usage };
}
