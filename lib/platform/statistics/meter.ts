/**
 * Measures commands and execs while CMDMON is on, and costs nothing while it is off. A service runs many at once, so
 * CPU and storage are read around each callback, and charged to the command whose callback it is.
 */
import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { getHeapStatistics } from 'node:v8';

export interface Usage {
  cpuUs: number;
  storageBytes: number;
  ioCount: number;
}

export interface Measured extends Usage {
  readonly name: string;
  readonly alternateName: string;
  readonly parent: string;
  readonly user: string;
  readonly startTime: Date;
  readonly endTime: Date;
}

const context = new AsyncLocalStorage<Meter>();
const hook = createHook({ before: () => turnTo(currentMeter()), after: () => turnTo(undefined) });
let report: ((measured: Measured) => void) | undefined;
let openCount = 0;
let running: { meter: Meter; cpuUs: number; heapBytes: number } | undefined;

/** Charges what has been used since the last turn. */
function turnTo(meter: Meter | undefined): void {
  if (!running && !meter) return;
  const { user, system } = process.cpuUsage();
  const [cpuUs, heapBytes] = [user + system, getHeapStatistics().used_heap_size];
  running?.meter.charge(cpuUs - running.cpuUs, heapBytes - running.heapBytes, 0);
  running = meter && { meter, cpuUs, heapBytes };
}

export class Meter {
  readonly usage: Usage = { cpuUs: 0, storageBytes: 0, ioCount: 0 };
  /** Without one it leaves no record. */
  name: string;
  alternateName = '';
  isOpen = true;
  /** A routine that the exec has called, and that stands for it meanwhile. */
  inner: Meter | undefined;
  private readonly user: string;
  private readonly parent: Meter | undefined;
  private readonly startTime = new Date();
  private heldBytes = 0;

  constructor(name: string, user: string, parent: Meter | undefined) {
    this.name = name;
    this.user = user;
    this.parent = parent;
    if (openCount++ === 0) hook.enable();
  }

  charge(cpuUs: number, growthBytes: number, ioCount: number): void {
    if (!this.isOpen) return;
    const { usage } = this;
    this.heldBytes = Math.max(this.heldBytes + growthBytes, 0);
    usage.storageBytes = Math.max(usage.storageBytes, this.heldBytes);
    usage.cpuUs += cpuUs;
    usage.ioCount += ioCount;
    this.parent?.charge(cpuUs, growthBytes, ioCount);
  }

  /** What another service has used for it. */
  add({ cpuUs, storageBytes, ioCount }: Usage): void {
    this.charge(cpuUs, storageBytes, ioCount);
    this.charge(0, -storageBytes, 0);
  }

  /** Starts a routine, and gives how to end it. */
  call(name: string): () => void {
    const inner = new Meter(name, this.user, this);
    this.inner = inner;
    turnTo(inner);
    return () => inner.end();
  }

  /** One that outlives its parent counts as a primary command. */
  end(isRecorded = true): void {
    if (!this.isOpen) return;
    this.inner?.end();
    const parent = this.parent?.isOpen ? this.parent : undefined;
    turnTo(parent);
    this.isOpen = false;
    if (--openCount === 0) hook.disable();
    const { name, alternateName, user, startTime, usage } = this;
    if (name && isRecorded)
      report?.({
        name,
        alternateName,
        parent: parent?.name ?? '',
        user,
        startTime,
        endTime: new Date(),
        ...usage,
      });
  }

  async run<T>(work: () => Promise<T>, isRecorded = true): Promise<T> {
    const outer = running?.meter;
    turnTo(this);
    try {
      const working = context.run(this, work);
      turnTo(outer);
      return await working;
    } finally {
      this.end(isRecorded);
    }
  }
}

export function currentMeter(): Meter | undefined {
  let meter = openCount > 0 ? context.getStore() : undefined;
  while (meter?.inner?.isOpen) meter = meter.inner;
  return meter?.isOpen ? meter : undefined;
}

export function isMonitoring(): boolean {
  return report !== undefined;
}

/** Turns measuring on, or without a receiver off. */
export function reportTo(receiver: typeof report): void {
  report = receiver;
  if (!receiver) context.disable();
}

export function measured<T>(name: string, user: string, work: () => Promise<T>): Promise<T> {
  return report ? new Meter(name, user, currentMeter()).run(work) : work();
}

/** For a command whose name is known only once it has begun. */
export function nameMeasured(name: string, typed: string): void {
  const meter = currentMeter();
  if (meter?.name === '') Object.assign(meter, { name, alternateName: typed === name ? '' : typed });
}

export function countIo(): void {
  currentMeter()?.charge(0, 0, 1);
}

/** For `Host.calling` of an exec. */
export function meterRoutine(name: string): (() => void) | undefined {
  return currentMeter()?.call(name.toUpperCase());
}
