// Runs a built-in program in this process, which is a job host (see ../../hosting/) and has no other job to stall.
import { type Executor, type LaunchResult, leaseLapsed, type Reading } from '../executor.ts';
import { monotonicMs } from '../process/linux.ts';

/** Gives the return code. It must end soon after `signal` is aborted, or the partition kills its whole job host. */
export type BuiltinTask = (signal: AbortSignal) => Promise<number>;

interface Running {
  readonly stop: AbortController;
  readonly before: NodeJS.ResourceUsage;
  hasLapsed: boolean;
  leaseTimer?: NodeJS.Timeout;
}

function usedSince(before: NodeJS.ResourceUsage): Reading {
  const now = process.resourceUsage();
  return {
    cpuUs: now.userCPUTime + now.systemCPUTime - before.userCPUTime - before.systemCPUTime,
    storageBytes: process.memoryUsage.rss(),
    ioBlocks: now.fsRead + now.fsWrite - before.fsRead - before.fsWrite,
  };
}

export class BuiltinExecutor implements Executor<BuiltinTask> {
  private running: Running | undefined;
  private deadlineMs = 0;

  async start(task: BuiltinTask): Promise<LaunchResult> {
    const startMs = monotonicMs();
    if (startMs >= this.deadlineMs) return leaseLapsed;

    const running: Running = {
      stop: new AbortController(),
      before: process.resourceUsage(),
      hasLapsed: false,
    };
    this.running = running;
    this.extendLease(this.deadlineMs);
    try {
      const code = await task(running.stop.signal);
      if (running.hasLapsed) return leaseLapsed;

      const { cpuUs, storageBytes, ioBlocks } = usedSince(running.before);
      const usage = {
        durationMs: Math.round(monotonicMs() - startMs),
        cpuUs,
        peakStorageBytes: storageBytes,
        ioBlocks,
      };
      return { kind: 'exited', code, usage, ...(running.stop.signal.aborted && { wasStopped: true }) };
    } finally {
      clearTimeout(running.leaseTimer);
      this.running = undefined;
    }
  }

  /** A built-in program has no trap to run, so it needs no grace period. */
  stop(): void {
    this.running?.stop.abort();
  }

  usage(): Reading | undefined {
    return this.running && usedSince(this.running.before);
  }

  extendLease(deadlineMs: number): void {
    const { running } = this;
    this.deadlineMs = deadlineMs;
    if (!running) return;

    clearTimeout(running.leaseTimer);
    running.leaseTimer = setTimeout(() => {
      running.hasLapsed = true;
      // A timer can fire early, and the next step must not start in the time that is left.
      this.deadlineMs = 0;
      running.stop.abort();
    }, deadlineMs - monotonicMs());
  }
}
