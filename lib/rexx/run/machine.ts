/** Runs one exec. Calls use frames of its own, never JavaScript's stack, so it can stop and wait anywhere. */

import { bytesOf, unicodeOf } from '../bytes.ts';
import type { Code } from '../compile/code.ts';
import { compile, type Program } from '../compile/program.ts';
import { FatalError, RexxError } from '../errors.ts';
import { textOf, type Value } from '../numbers/decimal.ts';
import { Streams } from '../streams/streams.ts';
import { callerOf } from './caller.ts';
import type { OutputTrap } from './commands.ts';
import { Condition, raise } from './conditions.ts';
import { DataStack } from './data-stack.ts';
import { Frame, moved } from './frame.ts';
import { defaultLimits, type Eventually, type Host, type Limits } from './host.ts';
import { Memory } from './memory.ts';
import { Tracer } from './tracing.ts';
import { callTrap, signalTrap } from './traps.ts';

/** Operations between two looks at the clock. */
const batchSize = 1024;
/** How long an exec runs before it lets its process do other work. */
const sliceMs = 5;
const interpretedMax = 200;
const timerMsMax = 2 ** 31 - 1;

export interface RunOptions {
  readonly arguments?: readonly (string | undefined)[];
  readonly limits?: Partial<Limits>;
  /** Cancels the exec, which cannot trap that. */
  readonly signal?: AbortSignal;
}

export class Machine {
  readonly host: Host;
  readonly limits: Limits;
  readonly environment: string;
  readonly memory: Memory;
  readonly stack: DataStack;
  readonly streams: Streams;
  readonly tracer = new Tracer();
  /** External routines, by the name that called them. */
  readonly loaded = new Map<string, Program>();
  /** Compiled code calls this for an external exec, so that it need not import the compiler that made it. */
  readonly compile = compile;
  readonly ended = new AbortController();

  /** Undefined once the exec has ended. */
  frame: Frame | undefined;
  result: Value | undefined = undefined;
  outputTrap: OutputTrap | undefined = undefined;
  /** What SETUID has set. It changes what USERID() gives, and no right. */
  userId: string | undefined = undefined;
  /** REXXMSG('OFF') silences the messages of commands that fail. */
  showsMessages = true;
  /** The time spent computing, as opposed to waiting. */
  busyMs = 0;
  randomState = Math.floor(Math.random() * 2 ** 32);

  private readonly cancel: AbortSignal | undefined;
  private readonly compiled = new Map<string, { program: Program; code: Code }>();
  private readonly deferred: Condition[] = [];
  /** What is left of the batch, which `granted` already counts. */
  private budget = 0;
  private granted = 0;
  private sliceEndsAt = 0;
  private halting = false;
  private fatal: FatalError | undefined = undefined;
  private stopWaiting: ((error: FatalError) => void) | undefined = undefined;

  constructor(program: Program, host: Host, options: RunOptions = {}) {
    this.host = host;
    this.limits = { ...defaultLimits, ...options.limits };
    this.cancel = options.signal;
    this.environment = host.environment ?? 'VSE';
    this.memory = new Memory(this, this.limits.memoryBytesMax);
    this.stack = new DataStack(this.memory);
    this.streams = new Streams(host, this.memory, () => callerOf(this.frame ?? first));

    const site = { kind: 'COMMAND', name: program.name, next: 0, deliver: () => undefined } as const;
    const values = (options.arguments ?? []).map((value) => value && bytesOf(value));
    const first = new Frame(this, { caller: undefined, program }, site, values);
    this.frame = first;
  }

  /** How many have run. */
  get clauses(): number {
    return this.granted - this.budget;
  }

  /** Gives the value of EXIT, or throws a RexxError. */
  async run(): Promise<string | undefined> {
    const { timeMsMax } = this.limits;
    const cancel = (): void => this.stop('The exec was cancelled.');
    const expire = (): void =>
      this.stop(`The exec passed its limit of ${timeMsMax} ms. Look for a loop or a wait that never ends.`);
    const timer = timeMsMax <= timerMsMax ? setTimeout(expire, timeMsMax) : undefined;
    this.cancel?.addEventListener('abort', cancel);
    if (this.cancel?.aborted) cancel();

    try {
      await this.execute();
      await this.streams.closeAll();
      return this.result === undefined ? undefined : unicodeOf(textOf(this.result));
    } finally {
      clearTimeout(timer);
      this.cancel?.removeEventListener('abort', cancel);
      this.ended.abort();
      await this.streams.closeAll().catch(() => undefined);
    }
  }

  /** Raises HALT before the next clause. The exec can trap it. */
  halt(): void {
    this.halting = true;
    this.endBatch();
  }

  /** For CALL ON. */
  defer(condition: Condition): void {
    if (!this.deferred.some(({ name }) => name === condition.name)) this.deferred.push(condition);
    this.endBatch();
  }

  /** Has the clock looked at after this operation, which may have been a slow one. */
  endBatch(): void {
    this.granted -= this.budget;
    this.budget = 0;
  }

  /** Lets the process do other work. Throws if the exec has been stopped meanwhile. */
  async breathe(): Promise<void> {
    await new Promise(setImmediate);
    this.sliceEndsAt = performance.now() + sliceMs;
    if (this.fatal) throw this.fatal;
  }

  writeError(bytes: string): Eventually<void> {
    return this.host.writeError ? this.host.writeError(bytes) : this.host.write(bytes);
  }

  interpreted(program: Program, source: string): Code {
    const known = this.compiled.get(source);
    if (known?.program === program) return known.code;

    const code = program.interpreted(source);
    if (this.compiled.size >= interpretedMax) this.compiled.clear();
    if (source.length < 1000) this.compiled.set(source, { program, code });
    this.endBatch();
    return code;
  }

  private stop(cause: string): void {
    this.fatal ??= new FatalError('4.1', cause);
    this.stopWaiting?.(this.fatal);
    this.endBatch();
  }

  private async execute(): Promise<void> {
    for (let now = 0; this.frame; now = performance.now()) {
      try {
        if (now >= this.sliceEndsAt) await this.breathe();
        const began = performance.now();
        if (this.budget <= 0) this.startBatch(this.frame);
        const waiting = this.runBatch();
        this.busyMs += performance.now() - began;
        const { frame } = this;
        if (!waiting || !frame) continue;

        const next = await new Promise<number>((resolve, reject) => {
          this.stopWaiting = reject;
          waiting.then(resolve, reject);
          if (this.fatal) reject(this.fatal);
        });
        if (next !== moved) frame.index = next;
        this.endBatch();
      } catch (error) {
        this.recover(error);
      }
    }
  }

  private startBatch(frame: Frame): void {
    const { clausesMax, busyMsMax } = this.limits;
    if (this.busyMs > busyMsMax)
      this.stop(`The exec passed its limit of ${busyMsMax} ms of CPU. Give it less to do.`);
    if (this.clauses >= clausesMax)
      this.stop(`The exec passed its limit of ${clausesMax} clauses. Look for a loop that never ends.`);
    if (this.fatal) throw this.fatal;

    if (this.halting && !frame.traps.HALT?.delayed) {
      this.halting = false;
      if (!raise(frame, 'HALT', ''))
        throw new FatalError('4.1', 'The exec was halted, and does not trap HALT.');
    }
    const condition = frame.code.steps[frame.index]?.starts === undefined ? undefined : this.deferred.shift();
    if (condition) callTrap(frame, condition);

    // Long numbers make every clause slow.
    const size =
      this.deferred.length > 0 || frame.precision.digits > 200
        ? 1
        : Math.min(batchSize, clausesMax - this.clauses);
    this.granted += size - this.budget;
    this.budget = size;
  }

  /** Gives the promise of an operation that has to wait. */
  private runBatch(): Promise<number> | undefined {
    for (let frame = this.frame; frame && this.budget > 0; frame = this.frame) {
      if (frame.trace.isSlow) {
        this.budget--;
        return this.tracer.step(frame);
      }
      const { operations } = frame.code;
      for (let operation = operations[frame.index]; operation && this.budget > 0; ) {
        this.budget--;
        const next = operation(frame);
        if (typeof next !== 'number') return next;
        if (next === moved) break;
        frame.index = next;
        operation = operations[next];
      }
    }
    return undefined;
  }

  /** Passes control to a trap, or throws. An external routine's error is also its caller's. */
  private recover(thrown: unknown): void {
    const { frame } = this;
    if (!frame) throw thrown;
    const error =
      thrown instanceof RangeError
        ? new FatalError('5.1', `The exec needs more than can be had: ${thrown.message}. Work in parts.`)
        : thrown;
    if (error instanceof Condition) {
      this.trap(frame, error);
      return;
    }
    if (!(error instanceof RexxError)) throw error;

    error.place ??= frame.program.placeOf(frame.line);
    for (
      let level: Frame | undefined = frame;
      level && !(error instanceof FatalError);
      level = level.root.caller
    ) {
      const trap = level.traps.SYNTAX;
      if (!trap) continue;
      this.frame = level;
      level.program.rc.set(level, error.number);
      this.trap(
        level,
        new Condition(level, 'SYNTAX', `Error ${error.code}: ${error.message}`, trap, error.code),
      );
      return;
    }
    throw error;
  }

  private trap(frame: Frame, condition: Condition): void {
    try {
      signalTrap(frame, condition);
    } catch (error) {
      this.recover(error);
    }
  }
}
