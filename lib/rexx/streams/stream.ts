/** One named stream: lines and characters over a host's channel, with a position for reading and one for writing. */
import { messageOf } from '../../platform/refusal.ts';
import { bytesOf } from '../bytes.ts';
import { RexxError } from '../errors.ts';
import { raise } from '../run/conditions.ts';
import type { Frame } from '../run/frame.ts';
import type { Channel, Eventually } from '../run/host.ts';
import type { Memory } from '../run/memory.ts';
import { entryBytes } from '../run/tails.ts';

export type Mode = 'read' | 'write';

const prefixBytes = 4;

export class Stream {
  readonly name: string;
  state: 'UNKNOWN' | 'READY' | 'NOTREADY' | 'ERROR' = 'UNKNOWN';
  description = '';
  readAt = 0;
  /** Undefined for the end. */
  writeAt: number | undefined;

  private readonly opener: (mode: Mode) => Eventually<Channel>;
  private readonly memory: Memory;
  private channel: Channel | undefined;
  private mode: Mode = 'read';
  /** What has been read from `readAt` on. */
  private ahead = '';

  constructor(name: string, opener: (mode: Mode) => Eventually<Channel>, memory: Memory) {
    this.name = name;
    this.opener = opener;
    this.memory = memory;
  }

  /** What it is open for. */
  get modes(): Mode[] {
    return this.mode === 'write' ? ['read', 'write'] : ['read'];
  }

  get isOpen(): boolean {
    return this.channel !== undefined;
  }

  async open(mode: Mode): Promise<Channel> {
    if (this.channel && (mode === 'read' || this.mode === 'write')) return this.channel;
    const channel = await this.opener(mode);
    await this.channel?.close();
    [this.channel, this.mode, this.state] = [channel, mode, 'READY'];
    return channel;
  }

  async close(): Promise<void> {
    const { channel } = this;
    [this.channel, this.state, this.description, this.writeAt] = [undefined, 'UNKNOWN', '', undefined];
    this.seekRead(0);
    await channel?.close();
  }

  async size(mode: Mode = 'read'): Promise<number | undefined> {
    return (await this.open(mode)).size();
  }

  seekRead(position: number): void {
    this.readAt = position;
    this.ahead = '';
  }

  /** Gives `fallback`, and raises NOTREADY, if the work fails or gives nothing. */
  async attempt<T>(frame: Frame, fallback: T, work: () => Promise<T | undefined>): Promise<T> {
    try {
      const value = await work();
      [this.state, this.description] =
        value === undefined ? ['NOTREADY', 'EOF'] : [this.channel ? 'READY' : 'UNKNOWN', ''];
      if (value !== undefined) return value;
    } catch (error) {
      if (error instanceof RexxError) throw error;
      [this.state, this.description] = ['ERROR', bytesOf(messageOf(error))];
    }
    raise(frame, 'NOTREADY', this.name);
    return fallback;
  }

  lineIn(frame: Frame): Promise<string> {
    return this.attempt(frame, '', () => this.readLine());
  }

  async hasMore(): Promise<boolean> {
    return this.ahead !== '' || this.fill();
  }

  /** Fewer at the end. */
  async readBytes(count: number): Promise<string> {
    while (this.ahead.length < count && (await this.fill()));
    return this.take(count);
  }

  async readLine(): Promise<string | undefined> {
    if (this.ahead === '' && !(await this.fill())) return undefined;
    const records = this.channel?.records;
    if (records?.kind === 'FIXED') return this.readBytes(records.recordBytes);
    if (records) {
      const prefix = await this.readBytes(prefixBytes);
      return this.readBytes(prefix.charCodeAt(0) * 256 + prefix.charCodeAt(1) || 0);
    }

    let end = this.ahead.indexOf('\n');
    for (let searched = this.ahead.length; end < 0 && (await this.fill()); searched = this.ahead.length)
      end = this.ahead.indexOf('\n', searched);
    if (end < 0) return this.take(this.ahead.length);
    const line = this.take(end + 1);
    return line.slice(0, line.endsWith('\r\n') ? -2 : -1);
  }

  async readLines(count: number): Promise<string[]> {
    const lines: string[] = [];
    for (let bytes = 0; lines.length < count; ) {
      const line = await this.readLine();
      if (line === undefined) break;
      bytes += entryBytes + line.length;
      this.memory.require(bytes);
      lines.push(line);
    }
    return lines;
  }

  /** Passes up to `count` lines from `start`, and leaves the read position as it was. */
  async survey(
    start: number,
    count: number,
    until = Number.POSITIVE_INFINITY,
  ): Promise<{ lines: number; end: number }> {
    const { readAt } = this;
    this.seekRead(start);
    let lines = 0;
    while (lines < count && this.readAt < until && (await this.readLine()) !== undefined) lines++;
    const end = this.readAt;
    this.seekRead(readAt);
    return { lines, end };
  }

  async writeBytes(bytes: string): Promise<void> {
    const channel = await this.open('write');
    const size = this.writeAt === undefined ? await channel.size() : undefined;
    const position = this.writeAt ?? size ?? 0;
    await channel.write(position, Buffer.from(bytes, 'latin1'));
    if (this.writeAt === undefined) return;
    this.writeAt = position + bytes.length;
    this.ahead = '';
  }

  /** A line that is written inside a file becomes its last. */
  async writeLine(line: string): Promise<void> {
    const channel = await this.open('write');
    const bytes = framed(line, channel);
    if (this.writeAt !== undefined) await this.cut(this.writeAt);
    await this.writeBytes(bytes);
  }

  async requireFit(line: string): Promise<void> {
    framed(line, await this.open('write'));
  }

  empty(): Promise<void> {
    return this.cut(0);
  }

  private async cut(size: number): Promise<void> {
    await (await this.open('write')).truncate(size);
    this.writeAt = undefined;
    this.seekRead(Math.min(this.readAt, size));
  }

  private async fill(): Promise<boolean> {
    const piece = await (await this.open('read')).read(this.readAt + this.ahead.length);
    this.memory.requireString(this.ahead.length + piece.length);
    this.ahead += piece.toString('latin1');
    return piece.length > 0;
  }

  private take(count: number): string {
    const bytes = this.ahead.slice(0, count);
    this.ahead = this.ahead.slice(bytes.length);
    this.readAt += bytes.length;
    return bytes;
  }
}

function framed(line: string, { records }: Channel): string {
  if (!records) return `${line}\n`;
  const limit = records.recordBytes || 0xffff;
  if (line.length > limit && /[^ ]/.test(line.slice(limit)))
    throw new Error(`a record of ${line.length} bytes is longer than the file's ${limit}. Shorten it`);
  const record = line.slice(0, limit);
  return records.kind === 'FIXED'
    ? record.padEnd(limit)
    : String.fromCharCode(record.length >> 8, record.length & 255, 0, 0) + record;
}
