/** Built-in functions on streams. */
import { bytesOf, unicodeOf, upper, wordsOf } from '../bytes.ts';
import type { Value } from '../numbers/decimal.ts';
import { askHost } from '../run/caller.ts';
import type { Mode, Stream } from '../streams/stream.ts';
import type { Arguments, Table } from './arguments.ts';

const all = Number.POSITIVE_INFINITY;

function streamOf(given: Arguments, mode: Mode): Stream {
  return given.frame.machine.streams.named(given.text(0, ''), mode);
}

/** Moves to a character or a line, counted from 1. Says whether the stream has one, or ends just before it. */
async function seek(stream: Stream, mode: Mode, unit: string, number: number): Promise<boolean> {
  const size = await stream.size(mode);
  if (size === undefined) throw new Error('it has no positions');
  const { lines, end } =
    unit === 'LINE' ? await stream.survey(0, number - 1) : { lines: number - 1, end: number - 1 };
  if (number < 1 || lines < number - 1 || end > size) return false;
  if (mode === 'read') stream.seekRead(end);
  else stream.writeAt = end;
  return true;
}

async function characterIn(given: Arguments): Promise<string> {
  const stream = streamOf(given, 'read');
  const [start, length] = [given.position(1, 0), given.whole(2, 0, 1)];
  let bytes = '';
  await stream.attempt(given.frame, false, async () => {
    if (start > 0 && !(await seek(stream, 'read', 'CHAR', start))) return undefined;
    bytes = await stream.readBytes(length);
    return bytes.length === length || undefined;
  });
  return bytes;
}

function lineIn(given: Arguments): Promise<string> {
  const stream = streamOf(given, 'read');
  const [line, count] = [given.position(1, 0), given.whole(2, 0, 1)];
  if (count > 1) given.refuse('40.39', 2, '0 or 1');
  return stream.attempt(given.frame, '', async () => {
    if (line > 0 && !(await seek(stream, 'read', 'LINE', line))) return undefined;
    return count === 0 ? stream.open('read').then(() => '') : stream.readLine();
  });
}

/** Gives how much was not written. With only a name, closes the stream. */
function output(given: Arguments, unit: 'CHAR' | 'LINE'): Promise<number> {
  const stream = streamOf(given, 'write');
  const [text, start] = [given.text(1, ''), given.position(2, 0)];
  return stream.attempt(given.frame, unit === 'LINE' ? 1 : text.length, async () => {
    if (start > 0 && !(await seek(stream, 'write', unit, start))) return undefined;
    if (given.has(1)) await (unit === 'LINE' ? stream.writeLine(text) : stream.writeBytes(text));
    else if (start === 0) await given.frame.machine.streams.close(stream);
    return 0;
  });
}

/** A stream without positions, and one that is not to be counted, says only whether there is more. */
function remaining(
  given: Arguments,
  count: ((stream: Stream, size: number) => Promise<number> | number) | undefined,
): Promise<number> {
  const stream = streamOf(given, 'read');
  const { state, description } = stream;
  return stream
    .attempt(given.frame, 0, async () => {
      const size = count && (await stream.size());
      return count && size !== undefined ? count(stream, size) : Number(await stream.hasMore());
    })
    .finally(() => {
      if (state === 'NOTREADY') Object.assign(stream, { state, description });
    });
}

async function positionOf(stream: Stream, mode: Mode, unit: string): Promise<number> {
  const place = mode === 'read' ? stream.readAt : (stream.writeAt ?? (await stream.size()) ?? 0);
  return 1 + (unit === 'LINE' ? (await stream.survey(0, all, place)).lines : place);
}

async function query(given: Arguments, stream: Stream, [subject, ...words]: string[]): Promise<Value> {
  const { host } = given.frame.machine;
  if (subject === 'SEEK' || subject === 'POSITION')
    return stream.isOpen
      ? positionOf(
          stream,
          words.includes('WRITE') ? 'write' : 'read',
          words.includes('LINE') ? 'LINE' : 'CHAR',
        )
      : '';
  if (subject === 'STREAMTYPE')
    return stream.isOpen ? ((await stream.size()) === undefined ? 'TRANSIENT' : 'PERSISTENT') : 'UNKNOWN';

  const facts = await askHost('40.27', 'STREAM', () => host.files?.describe(unicodeOf(given.text(0))));
  const changed =
    facts?.changedAt && new Date(facts.changedAt + host.offsetMs(facts.changedAt)).toISOString();
  const answers: Record<string, Value | undefined> = {
    EXISTS: facts && bytesOf(facts.name),
    SIZE: facts?.size,
    TIMESTAMP: changed ? `${changed.slice(0, 10)} ${changed.slice(11, 19)}` : '',
    DATETIME: changed ? `${changed.slice(5, 10)}-${changed.slice(2, 4)} ${changed.slice(11, 19)}` : '',
  };
  if (!subject || !(subject in answers))
    given.refuse('40.28', 2, 'QUERY with EXISTS, SIZE, DATETIME, TIMESTAMP, POSITION or STREAMTYPE');
  return answers[subject] ?? '';
}

function reposition(given: Arguments, stream: Stream, words: string[]): Promise<Value> {
  const [, sign = '', digits, rest = ''] =
    /^([=<+-]?) ?(\d+)((?: READ| WRITE| CHAR| LINE)*)$/.exec(words.join(' ')) ?? [];
  if (!digits)
    given.refuse(
      '40.28',
      2,
      'SEEK with an offset such as =1, +5, -5 or <0, then READ or WRITE, and CHAR or LINE',
    );
  const unit = rest.includes('LINE') ? 'LINE' : 'CHAR';
  const modes = (['read', 'write'] as const).filter((mode) => rest.includes(upper(mode)));

  return stream.attempt<Value>(given.frame, '', async () => {
    const here = await positionOf(stream, modes[0] ?? 'read', unit);
    const end = 1 + (unit === 'LINE' ? (await stream.survey(0, all)).lines : ((await stream.size()) ?? 0));
    const number =
      { '+': here + Number(digits), '-': here - Number(digits), '<': end - Number(digits) }[sign] ??
      Number(digits);
    for (const mode of modes.length > 0 ? modes : stream.modes)
      if (!(await seek(stream, mode, unit, number))) return undefined;
    return number;
  });
}

async function command(given: Arguments, stream: Stream): Promise<Value> {
  const { frame } = given;
  const [verb, ...words] = wordsOf(upper(given.text(2)));
  if (verb === 'QUERY') return query(given, stream, words);
  if (verb === 'SEEK' || verb === 'POSITION') return reposition(given, stream, words);
  if (verb === 'FLUSH') return 'READY';
  if (verb === 'CLOSE')
    return stream.attempt(frame, 'ERROR', () => frame.machine.streams.close(stream).then(() => 'UNKNOWN'));
  if (verb !== 'OPEN' || words.some((word) => !/^(READ|WRITE|BOTH|APPEND|REPLACE)$/.test(word)))
    given.refuse('40.28', 2, 'OPEN (with READ, WRITE, BOTH, APPEND or REPLACE), CLOSE, FLUSH, SEEK or QUERY');

  await stream.attempt(frame, false, async () => {
    await frame.machine.streams.close(stream);
    await stream.open(words.includes('READ') ? 'read' : 'write');
    if (words.includes('REPLACE')) await stream.empty();
    return true;
  });
  return `${stream.state}:${stream.description}`;
}

async function streamFunction(given: Arguments): Promise<Value> {
  if (given.text(0) === '') given.refuse('40.21', 0, "a stream's name");
  const stream = streamOf(given, 'read');
  const option = given.option(1, 'CDS', 'S');
  if (option === 'C') return command(given, stream);
  if (given.has(2)) given.refuse('40.4', 2, 'a command only with the option C');
  return option === 'S' ? stream.state : `${stream.state}:${stream.description}`;
}

export const streamFunctions: Table<Promise<Value>> = {
  CHARIN: [3, characterIn],
  CHAROUT: [3, (given) => output(given, 'CHAR')],
  CHARS: [2, (given) => remaining(given, (stream, size) => Math.max(size - stream.readAt, 0))],
  LINEIN: [3, lineIn],
  LINEOUT: [3, (given) => output(given, 'LINE')],
  LINES: [
    2,
    (given) =>
      remaining(
        given,
        given.option(1, 'CN', 'N') === 'C'
          ? async (stream) => (await stream.survey(stream.readAt, all)).lines
          : undefined,
      ),
  ],
  QUALIFY: [
    1,
    async (given) => {
      const name = given.text(0, '');
      const facts = await askHost('40.27', 'QUALIFY', () =>
        given.frame.machine.host.files?.describe(unicodeOf(name)),
      );
      return facts ? bytesOf(facts.name) : name;
    },
  ],
  STREAM: [3, streamFunction],
};
