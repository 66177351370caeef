// Holds a run to its limits. A run that has none has no meter.
import { type Limits, Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { countLines } from '../../../lib/text/line-count.ts';
import type { Reading, Usage } from '../executors/executor.ts';
import { monotonicMs } from '../executors/process/linux.ts';
import type { Failure, RunWith } from './run.ts';

type RunParts = RunWith<'assignment' | 'partition' | 'stopped' | 'stop'>;

const sampleMs = 200;
const newline = 0x0a;
const nothing: Reading = { cpuUs: 0, storageBytes: 0, ioBlocks: 0 };

const seconds = (value: number): string => `${Math.ceil(value * 1000) / 1000} s`;
const kibibytes = (value: number): string => `${Math.ceil(value / 1024)}K`;

const gauges: { field: keyof Limits; name: string; format(value: number): string }[] = [
  { field: 'cpuSeconds', name: 'CPU', format: seconds },
  { field: 'storageBytes', name: 'STORAGE', format: kibibytes },
  { field: 'diskIoCount', name: 'SIO', format: (value) => `${value} blocks` },
  { field: 'recordCount', name: 'UIO', format: (value) => `${value} lines` },
  { field: 'elapsedSeconds', name: 'TIMEOUT', format: seconds },
];

export class Meter {
  private readonly run: RunParts;
  private readonly limits: Limits;
  private readonly startMs = monotonicMs();
  private readonly timer: NodeJS.Timeout;
  private readonly endedSteps = { cpuUs: 0, ioBlocks: 0 };
  private lines = 0;
  private lineOpen = false;
  private excess: Failure | undefined;

  constructor(run: RunParts, limits: Limits) {
    this.run = run;
    this.limits = limits;
    this.timer = setInterval(() => this.sample(), sampleMs);
  }

  /** Takes a program's output. A line counts from its first byte. */
  printed(bytes: Buffer): void {
    if (this.limits.recordCount === 0) return;

    const wasOpen = this.lineOpen;
    this.lineOpen = bytes.at(-1) !== newline;
    this.lines += countLines(bytes) + Number(this.lineOpen) - Number(wasOpen);
    this.judge(nothing);
  }

  /** Judges the kernel's final figures. Returns the failure if a limit has stopped the run, now or before. */
  stepEnded({ cpuUs, ioBlocks, peakStorageBytes }: Usage): Failure | undefined {
    this.endedSteps.cpuUs += cpuUs;
    this.endedSteps.ioBlocks += ioBlocks;
    this.lineOpen = false;
    this.judge({ ...nothing, storageBytes: peakStorageBytes });
    return this.excess;
  }

  close(): void {
    clearInterval(this.timer);
  }

  private sample(): void {
    const { cpuSeconds, storageBytes, diskIoCount } = this.limits;
    const wanted = cpuSeconds > 0 || storageBytes > 0 || diskIoCount > 0;
    const { process, builtin } = this.run.partition.executors;
    const step = (wanted && process.usage(storageBytes || Number.POSITIVE_INFINITY)) || nothing;
    // The memory of a built-in program is its job host's, which has a limit of its own.
    this.judge({ ...step, cpuUs: step.cpuUs + (builtin.usage()?.cpuUs ?? 0) });
  }

  private judge(step: Reading): void {
    if (this.run.stopped) return;

    const { limits, endedSteps } = this;
    const used: Limits = {
      cpuSeconds: (endedSteps.cpuUs + step.cpuUs) / 1e6,
      storageBytes: step.storageBytes,
      diskIoCount: endedSteps.ioBlocks + step.ioBlocks,
      recordCount: this.lines,
      elapsedSeconds: (monotonicMs() - this.startMs) / 1000,
    };
    const passed = gauges.find(({ field }) => limits[field] > 0 && used[field] > limits[field]);
    if (!passed) return;

    const { field, name, format } = passed;
    const figures = `limit of ${format(limits[field])}, at ${format(used[field])}`;
    const { assignment, partition } = this.run;
    const raise = partition.dynamic
      ? 'give its dynamic class more memory'
      : `raise it with ALLOC ${partition.name}=size`;
    const reason =
      field === 'storageBytes' && limits.storageBytes === assignment.memoryBytes
        ? `it passed ${partition.name}'s ALLOC ${figures}; ${raise}, or run the job in a larger partition`
        : `it passed its ${name} ${figures}; raise the limit or give the job less to do`;
    // A step that has run out of time may clean up. One that is eating the machine may not go on for a moment.
    const graceMsMax = field === 'elapsedSeconds' ? undefined : 0;
    this.excess = { outcome: Outcome.ABENDED, termination: 'EXCEEDED LIMIT', reason, graceMsMax };
    this.run.stop(this.excess);
  }
}
