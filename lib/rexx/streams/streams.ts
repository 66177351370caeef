/** The streams of one exec, by name. */
import { unicodeOf, upper } from '../bytes.ts';
import { FatalError } from '../errors.ts';
import { askHost } from '../run/caller.ts';
import type { Channel, Eventually, Host } from '../run/host.ts';
import type { Memory } from '../run/memory.ts';
import type { RecordFile } from './execio.ts';
import { type Mode, Stream } from './stream.ts';

const openMax = 100;

function transient(read: () => Eventually<Buffer>, write: (bytes: string) => Eventually<void>): Channel {
  return {
    size: () => undefined,
    read,
    write: (_position, bytes) => write(bytes.toString('latin1')),
    truncate: () => undefined,
    close: () => undefined,
  };
}

export class Streams {
  readonly input: Stream;
  /** Those that EXECIO has open. */
  readonly recordFiles = new Map<string, RecordFile>();

  private readonly host: Host;
  private readonly memory: Memory;
  private readonly standard: ReadonlyMap<string, Stream>;
  private readonly files = new Map<string, Stream>();

  constructor(host: Host, memory: Memory) {
    const read = (): Eventually<Buffer> => host.read?.() ?? Buffer.alloc(0);
    const terminal = transient(read, (bytes) => host.write(bytes));
    const errors = transient(read, (bytes) => (host.writeError ? host.writeError(bytes) : host.write(bytes)));
    this.host = host;
    this.memory = memory;
    this.input = new Stream('<stdin>', () => terminal, memory);
    this.standard = new Map([
      ['STDIN', this.input],
      ['STDOUT', new Stream('<stdout>', () => terminal, memory)],
      ['STDERR', new Stream('<stderr>', () => errors, memory)],
    ]);
  }

  /** An empty name is the default stream for that use. */
  private standardStream(name: string, mode: Mode): Stream | undefined {
    const key = upper(name).replace(/^<(.*)>$|:$/, '$1');
    const aliases: Record<string, string> = {
      '': mode === 'read' ? 'STDIN' : 'STDOUT',
      SYSIPT: 'STDIN',
      SYSLST: 'STDOUT',
    };
    return this.standard.get(aliases[key] ?? key);
  }

  named(name: string, mode: Mode): Stream {
    const known = this.files.get(name) ?? this.standardStream(name, mode);
    if (known) return known;

    if (this.files.size >= openMax)
      for (const [key, stream] of this.files) if (!stream.isOpen) this.files.delete(key);
    if (this.files.size >= openMax)
      throw new FatalError(
        '5.1',
        `An exec has at most ${openMax} streams open. Close each when it is done with.`,
      );
    const open = (wanted: Mode): Eventually<Channel> => {
      if (!this.host.files) throw new Error('this exec can use no files');
      return this.host.files.open(unicodeOf(name), wanted);
    };
    const stream = new Stream(name, open, this.memory);
    this.files.set(name, stream);
    return stream;
  }

  /** The default streams stay as they are. */
  async close(stream: Stream): Promise<void> {
    if (this.files.get(stream.name) === stream) await stream.close();
  }

  async closeAll(): Promise<void> {
    for (const [name, file] of this.recordFiles) {
      this.recordFiles.delete(name);
      await askHost('48.1', name, () => file.close());
    }
    for (const [name, stream] of this.files) {
      this.files.delete(name);
      await askHost('48.1', name, () => stream.close());
    }
  }
}
