// A partition's handle on launcher.pl, which starts, measures and kills its steps.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { encodeFrame, frameDecoder } from './frames.ts';
import { encodeLimits, monotonicMs, type StepLimits, systemCallArguments } from './linux.ts';
import { ProcessTree, type Reading } from './process-tree.ts';

export interface Launch {
  /** The program, found on the environment's PATH unless it holds a slash, and then its arguments. */
  command: readonly string[];
  /** `NAME=value` each. The last of a name counts. */
  environment: readonly string[];
  /** The working directory. The launcher removes the latest one, with all that it holds, when the partition ends or dies. */
  directory: string;
  /** The file on stdin. */
  input: string;
  /** Takes stdout and stderr. No more is read until a returned promise resolves. */
  onOutput(bytes: Buffer): Promise<void> | undefined;
}

export interface Usage {
  durationMs: number;
  cpuUs: number;
  peakStorageBytes: number;
  ioBlocks: number;
}

export type LaunchResult =
  | { kind: 'exited'; code: number; usage: Usage }
  | { kind: 'signalled'; signal: string; usage: Usage }
  | { kind: 'not-started'; cause: string }
  /** It was killed because its partition could no longer answer for it. */
  | { kind: 'lost'; cause: string };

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

export class Launcher {
  /** Of the steps started from now on. They are never less nice than this process. */
  niceness = 0;

  private readonly limits: string;
  private child: LauncherProcess | undefined;
  private running: Running | undefined;
  private deadlineMs = 0;

  constructor(limits: StepLimits) {
    this.limits = encodeLimits(limits);
  }

  /** Steps are killed at `deadlineMs` on the monotonic clock, even if this process is frozen by then. */
  extendLease(deadlineMs: number): void {
    this.deadlineMs = deadlineMs;
    if (this.running) this.child?.stdin.write(encodeFrame('L', [deadlineMs]));
  }

  /** Runs one step. Resolves when its output is delivered and none of its processes is left. */
  run(launch: Launch): Promise<LaunchResult> {
    if (this.running) throw new Error('a partition runs one step at a time');

    const { command, environment, directory, input } = launch;
    // Of two variables with one name, a program would see the first.
    const variables = new Map(environment.map((variable) => [variable.split('=', 1)[0], variable]));
    const settings = [this.limits, String(this.niceness), String(variables.size)];
    const fields = [directory, input, ...settings, ...variables.values(), ...command];
    if (fields.some((field) => field.includes('\0'))) {
      return Promise.resolve({ kind: 'not-started', cause: 'an argument holds a NUL character' });
    }

    this.child ??= this.start();
    const { child } = this;
    if (!child)
      return Promise.resolve({ kind: 'not-started', cause: 'programs run on Linux for x64 and arm64 only' });

    return new Promise((resolve) => {
      this.running = { launch, startMs: monotonicMs(), resolve };
      child.stdin.write(encodeFrame('R', [this.deadlineMs, ...fields]));
    });
  }

  /** Kills the running step, if there is one, with every process that it started. */
  kill(): void {
    if (this.running) this.child?.stdin.write(encodeFrame('K'));
  }

  /** What the running step has used so far. Storage is exact only when it is above `storageBytesOfNote`. */
  measure(storageBytesOfNote: number): Reading | undefined {
    const { running, child } = this;
    if (!running || !child?.pid) return undefined;

    running.tree ??= new ProcessTree(child.pid);
    const live = running.tree.read(storageBytesOfNote);
    const { cpuUs = 0, ioBlocks = 0 } = running.orphans ?? {};
    return { ...live, cpuUs: live.cpuUs + cpuUs, ioBlocks: live.ioBlocks + ioBlocks };
  }

  close(): void {
    this.child?.stdin.end();
  }

  private start(): LauncherProcess | undefined {
    const systemCalls = systemCallArguments();
    if (!systemCalls) return undefined;

    // In a session of its own, it survives a kill of this process's group for long enough to clean up.
    const child = spawn('perl', [script, ...systemCalls], {
      cwd: '/',
      detached: true,
      env: { PATH: process.env.PATH },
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

    if (type === 'S') {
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
    if (running?.pid) killGroup(running.pid);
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
  const [status = 0, cpuUs = 0, peakKib = 0, ioBlocks = 0, lapsed, , errno = 0] = fields.map(Number);
  const failedCall = fields[5];

  if (failedCall) {
    const text = getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
    return { kind: 'not-started', cause: failedCall === 'exec' ? text : `${failedCall}: ${text}` };
  }

  const usage = { durationMs, cpuUs, peakStorageBytes: peakKib * 1024, ioBlocks };
  const signalNumber = status & 0x7f;
  if (signalNumber === 0) return { kind: 'exited', code: status >> 8, usage };
  if (lapsed) return { kind: 'lost', cause: 'its partition could not renew its lease' };

  const signal = Object.entries(constants.signals).find(([, number]) => number === signalNumber)?.[0];
  return { kind: 'signalled', signal: signal ?? `SIG${signalNumber}`, usage };
}
