// Serves a sandboxed exec's calls from an ordinary host.
import { messageOf } from '../../platform/refusal.ts';
import { currentMeter } from '../../platform/statistics/meter.ts';
import type { Channel, CommandCaller, Host } from '../../rexx/index.ts';
import type { Command, Effect, ExecSide, HostSide, Progress, Reply } from './protocol.ts';

/** A sandbox works out local times itself, from the zone. */
export type SandboxHost = Omit<Host, 'offsetMs' | 'read' | 'writeError' | 'interactive'> & {
  readonly zone: string;
};

interface Link {
  /** Aborted when the exec has ended. */
  readonly signal: AbortSignal;
  exec(): Pick<ExecSide, 'get' | 'getLines'>;
  onProgress(progress: Progress): void;
}

export function hostSideOf(host: SandboxHost, { signal, exec, onProgress }: Link): HostSide {
  const channels = new Map<number, Channel>();
  const routines: ((() => void) | undefined)[] = [];
  let fileCount = 0;
  let chargedMs = 0;

  function found<Entry>(entry: Entry | undefined): Entry {
    if (entry === undefined) throw new Error('the exec asked for something that its host does not have');
    return entry;
  }

  async function reply<Value>(
    work: (caller: CommandCaller) => Value | Promise<Value>,
    command?: Command,
  ): Promise<Reply<Value>> {
    const effects: Effect[] = [];
    const caller: CommandCaller = {
      signal,
      input: command?.input,
      captures: (stream) => command?.captures[stream] ?? false,
      get: (name) => exec().get(name),
      getLines: (stem, as) => exec().getLines(stem, as),
      set: (name, value) => effects.push({ kind: 'set', name, value }),
      setLines: (stem, lines, as) => effects.push({ kind: 'set-lines', stem, lines, as }),
      push: (line) => effects.push({ kind: 'push', line }),
      queue: (line) => effects.push({ kind: 'queue', line }),
      write: (lines, stream) => effects.push({ kind: 'write', lines, stream }),
    };
    try {
      return { value: await work(caller), effects };
    } catch (error) {
      return { fault: messageOf(error), effects };
    }
  }

  return {
    progress(progress) {
      const cpuUs = Math.round((progress.busyMs - chargedMs) * 1000);
      chargedMs = progress.busyMs;
      currentMeter()?.add({ cpuUs, storageBytes: progress.heapGrowthBytes, ioCount: 0 });
      onProgress(progress);
    },
    write: async (bytes) => host.write(bytes),
    callFunction: (name, values) => reply((caller) => found(host.functions?.[name])(values, caller)),
    command: (name, command) =>
      reply((caller) => found(host.environments?.[name])(command.text, caller), command),
    pool: (pool, name, value) => reply((caller) => found(host.pools?.[pool])(name, value, caller)),
    load: async (name) => host.load?.(name),
    calling: (name) => void routines.push(host.calling?.(name)),
    returned: () => routines.pop()?.(),
    describe: async (name) => host.files?.describe(name),
    async open(name, mode, options) {
      const channel = await found(host.files).open(name, mode, options);
      channels.set(++fileCount, channel);
      return { file: fileCount, records: channel.records };
    },
    size: async (file) => found(channels.get(file)).size(),
    read: async (file, position) => found(channels.get(file)).read(position),
    writeAt: async (file, position, bytes) => found(channels.get(file)).write(position, bytes),
    truncate: async (file, size) => found(channels.get(file)).truncate(size),
    async close(file) {
      const channel = found(channels.get(file));
      channels.delete(file);
      await channel.close();
    },
  };
}
