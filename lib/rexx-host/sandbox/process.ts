// The process of a sandbox. protocol.ts says what that is.
import { type BirpcReturn, createBirpc } from 'birpc';
import { zoneOffsetMs } from '../../calendar/zone.ts';
import {
  type Caller,
  type CommandCaller,
  compile,
  Exec,
  type Files,
  type Host,
  RexxError,
} from '../../rexx/index.ts';
import type { Effect, Ending, Envelope, ExecSide, HostSide, Order, Reply } from './protocol.ts';

const progressEveryMs = 500;
const receivers = new Map<number, (data: unknown) => void>();

function apply(effect: Effect, caller: Caller & Partial<CommandCaller>): void {
  if (effect.kind === 'set') caller.set(effect.name, effect.value);
  else if (effect.kind === 'set-lines') caller.setLines(effect.stem, effect.lines, effect.as);
  else if (effect.kind === 'write') caller.write?.(effect.lines, effect.stream);
  else caller[effect.kind](effect.line);
}

function tableOf<Entry>(names: string[], entryFor: (name: string) => Entry): Record<string, Entry> {
  return Object.fromEntries(names.map((name) => [name, entryFor(name)]));
}

class SandboxedExec {
  private readonly id: number;
  private readonly service: BirpcReturn<HostSide, ExecSide>;
  private readonly cancelled = new AbortController();
  private readonly heapBefore = process.memoryUsage().heapUsed;
  private exec: Exec | undefined;
  private caller: Caller | undefined;

  constructor(id: number) {
    this.id = id;
    this.service = createBirpc<HostSide, ExecSide>(
      {
        run: (order) => this.run(order),
        cancel: () => this.cancelled.abort(),
        get: async (name) => this.caller?.get(name),
        getLines: async (stem, as) => this.caller?.getLines(stem, as) ?? [],
      },
      {
        post: (data) => process.send?.({ exec: id, data }),
        on: (receive) => receivers.set(id, receive),
        timeout: -1,
      },
    );
  }

  private async run(order: Order): Promise<Ending> {
    const timer = setInterval(() => this.tellProgress(), progressEveryMs);
    try {
      const options = { arguments: order.arguments, limits: order.limits, signal: this.cancelled.signal };
      this.exec = new Exec(compile(order.source, order.name), this.hostFor(order), options);
      return { value: await this.exec.run() };
    } catch (error) {
      if (!(error instanceof RexxError)) throw error;
      return { error: { code: error.code, message: error.message, place: error.place } };
    } finally {
      clearInterval(timer);
      this.tellProgress();
      receivers.delete(this.id);
    }
  }

  private tellProgress(): void {
    const { clauses = 0, busyMs = 0 } = this.exec ?? {};
    const heapGrowthBytes = Math.max(process.memoryUsage().heapUsed - this.heapBefore, 0);
    void this.service.progress.asEvent({ clauses, busyMs, heapGrowthBytes });
  }

  private async ask<Value>(caller: Caller, call: () => Promise<Reply<Value>>): Promise<Value> {
    this.caller = caller;
    const reply = await call();
    for (const effect of reply.effects) apply(effect, caller);
    if ('fault' in reply) throw new Error(reply.fault);
    return reply.value;
  }

  private hostFor({ zone, aheadMs, user, environment, ...order }: Order): Host {
    const { service } = this;
    return {
      user,
      environment,
      now: () => Date.now() + aheadMs,
      offsetMs: (instant) => zoneOffsetMs(instant, zone),
      write: (bytes) => service.write(bytes),
      load: (name) => service.load(name),
      files: order.hasFiles ? this.files() : undefined,
      calling: (name) => {
        this.tellProgress();
        void service.calling.asEvent(name);
        return () => {
          this.tellProgress();
          void service.returned.asEvent();
        };
      },
      functions: tableOf(
        order.functions,
        (name) => (values, caller) => this.ask(caller, () => service.callFunction(name, values)),
      ),
      pools: tableOf(
        order.pools,
        (pool) => (name, value, caller) => this.ask(caller, () => service.pool(pool, name, value)),
      ),
      environments: tableOf(order.environments, (name) => (text, caller) => {
        const captures = { OUTPUT: caller.captures('OUTPUT'), ERROR: caller.captures('ERROR') };
        return this.ask(caller, () => service.command(name, { text, input: caller.input, captures }));
      }),
    };
  }

  private files(): Files {
    const { service } = this;
    return {
      describe: (name) => service.describe(name),
      async open(name, mode, options) {
        const { file, records } = await service.open(name, mode, options);
        return {
          records,
          size: () => service.size(file),
          read: (position) => service.read(file, position),
          write: (position, bytes) => service.writeAt(file, position, bytes),
          truncate: (size) => service.truncate(file, size),
          close: () => service.close(file),
        };
      },
    };
  }
}

let lastId = 0;
process.on('message', ({ exec, data }: Envelope) => {
  // Ids count up, so a late answer for an exec that has ended starts nothing.
  if (exec > lastId) new SandboxedExec(exec);
  lastId = Math.max(lastId, exec);
  receivers.get(exec)?.(data);
});
// A service manager signals every process of a service, but the service decides when its execs stop.
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => undefined);
process.on('disconnect', () => process.exit(0));
