/** EXECIO: moves a file's records to and from a stem or the data stack. */

import { messageOf } from '../../platform/refusal.ts';
import { fromAsa } from '../../text/asa.ts';
import { bytesOf, upper } from '../bytes.ts';
import { RexxError } from '../errors.ts';
import { textOf } from '../numbers/decimal.ts';
import type { Frame } from '../run/frame.ts';
import { NumberedVariables } from '../run/variables.ts';
import { type Request, requestOf } from './execio-request.ts';
import type { Stream } from './stream.ts';
import type { Streams } from './streams.ts';

const returnCodes = { endOfFile: 2, failed: 20 };

function withoutLastBlanks(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ') end--;
  return line.slice(0, end);
}

/** A file between EXECIO's first use of it and FINIS. One for update is held whole. */
export class RecordFile {
  readonly operation: string;
  /** Column 1 is the printer's carriage control. Only the listing obeys it; a file keeps it. */
  private readonly hasControlColumn: boolean;

  private readonly streams: Streams;
  private readonly stream: Stream;
  private records: string[] = [];
  private position = 0;
  private changed = false;

  constructor(streams: Streams, { name, operation, options, file }: Request) {
    this.hasControlColumn = options.includes('CC') && upper(name) === 'SYSLST';
    this.streams = streams;
    this.operation = operation;
    this.stream = streams.named(name, operation === 'DISKW' ? 'write' : 'read', file);
  }

  async open(): Promise<this> {
    await this.stream.open(this.operation === 'DISKR' ? 'read' : 'write');
    if (this.operation === 'DISKW') await this.stream.empty();
    if (this.operation === 'DISKRU') this.records = await this.stream.readLines(Number.POSITIVE_INFINITY);
    return this;
  }

  async read(count: number, first: number | undefined): Promise<string[]> {
    if (this.operation === 'DISKW') throw new Error('it is open for writing. Close it with FINIS first');
    const skipped = first ? first - 1 - this.position : 0;
    if (skipped < 0)
      throw new Error(`record ${first} has been read already. Close the file with FINIS to read it again`);

    const start = this.position + skipped;
    const lines =
      this.operation === 'DISKRU'
        ? this.records.slice(start, start + count)
        : (await this.stream.readLines(skipped + count)).slice(skipped);
    this.position = start + lines.length;
    return lines;
  }

  async write(line: string): Promise<void> {
    if (this.hasControlColumn)
      return this.stream.writeBytes(fromAsa(Buffer.from(`${line}\n`, 'latin1'), false).toString('latin1'));
    if (this.operation === 'DISKW') return this.stream.writeLine(line);
    if (this.operation === 'DISKR')
      throw new Error('it is open for reading. Close it with FINIS, or read it with DISKRU');
    if (this.position === 0 || this.position > this.records.length)
      throw new Error('no record has been read to update. Read one with DISKRU');
    await this.stream.requireFit(line);
    this.records[this.position - 1] = line;
    this.changed = true;
  }

  async close(): Promise<void> {
    if (this.changed) await this.stream.empty();
    for (const line of this.changed ? this.records : []) await this.stream.writeLine(line);
    await this.streams.close(this.stream);
  }
}

async function read(
  frame: Frame,
  file: RecordFile,
  { count, first, stem, options }: Request,
): Promise<number> {
  const records = await file.read(count, first);
  const lines = options.includes('STRIP') ? records.map(withoutLastBlanks) : records;
  if (stem) new NumberedVariables(frame, stem).fill(lines);
  else if (!options.includes('SKIP'))
    for (const line of lines) frame.machine.stack.add(line, options.includes('LIFO'));
  return Number.isFinite(count) && lines.length < count ? returnCodes.endOfFile : 0;
}

/** With `*`, an empty line ends the writing, and so does a variable without a value. */
async function write(frame: Frame, file: RecordFile, { count, stem, options }: Request): Promise<number> {
  const { stack, streams } = frame.machine;
  const variables = stem ? new NumberedVariables(frame, stem) : undefined;
  for (let index = 1; index <= count; index++) {
    const value = variables ? variables.get(index) : (stack.take() ?? (await streams.input.readLine()));
    if (!Number.isFinite(count) && (value === undefined || value === '')) break;
    if (value === undefined)
      throw new Error(`there is no line ${index} of ${count} to write. Lower the count`);
    await file.write(options.includes('STRIP') ? withoutLastBlanks(textOf(value)) : textOf(value));
    if (index % 1000 === 0) await frame.machine.breathe();
  }
  return 0;
}

export async function execio(frame: Frame, command: string): Promise<number> {
  const { machine } = frame;
  const { recordFiles } = machine.streams;
  let name = '';
  try {
    const request = requestOf(command);
    const { count, options, operation } = request;
    name = ` ${request.name}`;
    const key = upper(request.name);
    const opens = count > 0 || options.includes('OPEN') || request.first !== undefined;
    const file =
      recordFiles.get(key) ?? (opens ? await new RecordFile(machine.streams, request).open() : undefined);
    if (!file) return 0;

    recordFiles.set(key, file);
    const isMoving = count > 0 || request.first !== undefined;
    try {
      return isMoving ? await (operation === 'DISKW' ? write : read)(frame, file, request) : 0;
    } finally {
      if (options.includes('FINIS') && recordFiles.delete(key)) await file.close();
    }
  } catch (error) {
    if (error instanceof RexxError) throw error;
    if (machine.showsMessages)
      await machine.writeError(`EXECIO${name}: ${bytesOf(messageOf(error)).replace(/\.$/, '')}.\n`);
    return returnCodes.failed;
  }
}
