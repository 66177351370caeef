// Runs steps as Linux processes. Confined steps and free ones each have a launcher, which is started when first needed.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { Executor, LaunchResult, Reading } from '../executor.ts';
import { type Confinement, launcherVariables } from './confinement.ts';
import { type Launch, Launcher } from './launcher.ts';
import type { StepLimits } from './linux.ts';

export interface ProcessSettings {
  readonly limits: StepLimits;
  readonly workDirectory: string;
  /** Undefined where no step is confined, or the machine has no means to. */
  readonly confinement?: Confinement | undefined;
}

export const cellPrefix = (pid: number): string => `opsframe-cell-${pid}-`;

export class ProcessExecutor implements Executor<Launch> {
  private readonly settings: ProcessSettings;
  private readonly free: Launcher;
  private confined: { launcher: Launcher; cell: string } | undefined;
  private deadlineMs = 0;

  constructor(settings: ProcessSettings) {
    this.settings = settings;
    this.free = new Launcher(settings.limits);
  }

  /**
   * The directory for a job that is to be confined, or undefined if none can be. A step whose directory it is runs
   * confined. Setting up a confinement costs far more than a step does, so one job after another uses the same cell.
   */
  cell(): string | undefined {
    const { confinement, workDirectory, limits } = this.settings;
    if (confinement && !this.confined) {
      const cell = mkdtempSync(join(workDirectory, cellPrefix(process.pid)));
      this.confined = { cell, launcher: new Launcher(limits, launcherVariables(confinement, cell)) };
      this.confined.launcher.extendLease(this.deadlineMs);
    }
    return this.confined?.cell;
  }

  /** For a cell that could not be emptied. The next job gets a new one. */
  discardCell(): void {
    this.confined?.launcher.close();
    this.confined = undefined;
  }

  start(launch: Launch): Promise<LaunchResult> {
    return (launch.directory === this.confined?.cell ? this.confined.launcher : this.free).start(launch);
  }

  stop(graceMs: number): void {
    this.free.stop(graceMs);
    this.confined?.launcher.stop(graceMs);
  }

  usage(storageBytesOfNote: number): Reading | undefined {
    return this.free.usage(storageBytesOfNote) ?? this.confined?.launcher.usage(storageBytesOfNote);
  }

  extendLease(deadlineMs: number): void {
    this.deadlineMs = deadlineMs;
    this.free.extendLease(deadlineMs);
    this.confined?.launcher.extendLease(deadlineMs);
  }

  close(): void {
    this.free.close();
    this.discardCell();
  }
}
