/** The streams of one exec, by name. */

import { unicodeOf, upper } from '../bytes.ts';
import { FatalError } from '../errors.ts';
import { askHost } from '../run/caller.ts';
import type { Caller, Channel, Eventually, FileOptions, Host } from '../run/host.ts';
import type { Memory } from '../run/memory.ts';
import type { RecordFile } from './execio.ts';
import { operatorChannel } from './operator-channel.ts';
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
  /** The names of the default streams, which ASSGN changes. */
  readonly assigned = { STDIN: 'SYSIPT', STDOUT: 'SYSLST' };
  /** Those that EXECIO has open. */
  readonly recordFiles = new Map<string, RecordFile>();

  private readonly host: Host;
  private readonly memory: Memory;
  private readonly standard: ReadonlyMap<string, Stream>;
  private readonly options = new Map<string, FileOptions>();
  private readonly files = new Map<string, Stream>();

  constructor(host: Host, memory: Memory, caller: () => Caller) {
    const read = (): Eventually<Buffer> => host.read?.() ?? Buffer.alloc(0);
    const terminal = transient(read, (bytes) => host.write(bytes));
    const errors = transient(read, (bytes) => (host.writeError ? host.writeError(bytes) : host.write(bytes)));
    this.host = host;
    this.memory = memory;
    this.standard = new Map([
      ['SYSIPT', new Stream('<stdin>', () => terminal, memory)],
      ['SYSLST', new Stream('<stdout>', () => terminal, memory)],
      ['SYSLOG', new Stream('SYSLOG', () => operatorChannel(host, caller) ?? terminal, memory)],
      ['STDERR', new Stream('<stderr>', () => errors, memory)],
    ]);
  }

  get input(): Stream {
    return this.named(this.assigned.STDIN, 'read');
  }

  /** Writes whole lines to the default output. */
  say(bytes: string): Eventually<void> {
    const name = this.assigned.STDOUT;
    if (name === 'SYSLST') return this.host.write(bytes);
    return askHost('48.1', `SAY to ${name}`, async () => {
      for (const line of bytes.slice(0, -1).split('\n')) await this.named(name, 'write').writeLine(line);
    });
  }

  /** An empty name is the default stream for that use. */
  private standardStream(name: string, mode: Mode): Stream | undefined {
    const key = upper(name).replace(/^<(.*)>$|:$/, '$1') || (mode === 'read' ? 'STDIN' : 'STDOUT');
    if (key === 'STDIN' || key === 'STDOUT') return this.named(this.assigned[key], mode);
    return this.standard.get(key);
  }

  /** `options` hold from the file's next opening on. */
  named(name: string, mode: Mode, options?: FileOptions): Stream {
    if (options) this.options.set(name, options);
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
      return this.host.files.open(unicodeOf(name), wanted, this.options.get(name));
    };
    const stream = new Stream(name, open, this.memory);
    this.files.set(name, stream);
    return stream;
  }

  /** The default streams stay as they are. */
  async close(stream: Stream): Promise<void> {
    this.options.delete(stream.name);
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
