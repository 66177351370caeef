/** The date services of Language Environment, IBM's run-time library, which programs CALL as CEEDAYS and the like. */
import { endianness } from 'node:os';
import type { Answer } from '../channel.ts';
import {
  Condition,
  dayMs,
  endOfTimeMs,
  formatted,
  instantOf,
  lilianEpochMs,
  parsed,
  partsOf,
} from './pictures.ts';

/** The job's local time, and how far that is ahead of UTC. */
interface Now {
  readonly localMs: number;
  readonly offsetMinutes: number;
}

class WrongArgument extends Error {}

const isLittleEndian = endianness() === 'LE';
const textBytes = 80;
const feedbackBytes = 12;
const cobolEpochMs = Date.UTC(1600, 11, 31);
const partNames = ['year', 'month', 'day', 'hour', 'minute', 'second', 'ms'] as const;

/** The arguments of one call, in their order. Writing to one changes the program's field. */
class Arguments {
  private readonly fields: { bytes: Buffer; native: boolean }[];
  private taken = 0;

  constructor(fields: Arguments['fields']) {
    this.fields = fields;
  }

  private next(size: number): { bytes: Buffer; view: DataView; swapped: boolean } {
    const { bytes, native } = this.fields[this.taken++] ?? {};
    if (!bytes || bytes.length < size) throw new WrongArgument(`argument ${this.taken} needs ${size} bytes`);
    return {
      bytes,
      view: new DataView(bytes.buffer, bytes.byteOffset),
      swapped: native === true && isLittleEndian,
    };
  }

  integer(): number {
    const { view, swapped } = this.next(4);
    return view.getInt32(0, swapped);
  }

  /** A COMP-2 count of seconds, as an instant. */
  instant(): number {
    const instant = lilianEpochMs + Math.round(this.next(8).view.getFloat64(0, isLittleEndian) * 1000);
    if (instant >= lilianEpochMs + dayMs && instant < endOfTimeMs) return instant;
    throw new Condition(2505, 'the number of seconds is out of range');
  }

  day(): number {
    const instant = lilianEpochMs + this.integer() * dayMs;
    if (instant > lilianEpochMs && instant < endOfTimeMs) return instant;
    throw new Condition(2512, 'the Lilian day is out of range');
  }

  /** A halfword with the length, which may be COMP or COMP-5, and then the text. */
  text(): string {
    const { bytes } = this.next(2);
    return bytes.toString('latin1', 2, 2 + Math.min(bytes.readUInt16BE(), bytes.readUInt16LE()));
  }

  /** An output is cleared first, since that is its value if `compute` fails. */
  putInteger(compute: () => number): void {
    const { view, swapped } = this.next(4);
    view.setInt32(0, 0);
    view.setInt32(0, compute(), swapped);
  }

  putSeconds(compute: () => number): void {
    const { view } = this.next(8);
    view.setFloat64(0, 0);
    view.setFloat64(0, compute(), isLittleEndian);
  }

  putText(size: number, compute: () => string): void {
    const bytes = this.next(1).bytes.subarray(0, size).fill(' ');
    bytes.write(compute(), 'latin1');
  }
}

const lilianDayOf = (instant: number): number => Math.floor((instant - lilianEpochMs) / dayMs);
const secondsOf = (instant: number): number => (instant - lilianEpochMs) / 1000;

function dateIn(given: Arguments, { localMs }: Now, notNumeric: number, usual: string): () => number {
  const [text, picture] = [given.text(), given.text()];
  return () => parsed(text, picture.trim() || usual, partsOf(localMs).year, notNumeric);
}

function putFormatted(given: Arguments, instant: number, usual: string): void {
  const picture = given.text();
  given.putText(textBytes, () => formatted(instant, picture.trim() ? picture : usual));
}

function putMoment(given: Arguments, instant: number): void {
  given.putInteger(() => lilianDayOf(instant));
  given.putSeconds(() => secondsOf(instant));
}

const universalTime = (given: Arguments, now: Now): void =>
  putMoment(given, now.localMs - now.offsetMinutes * 60_000);

/** Each with the number of its arguments before the feedback code. runtime/calls.c has an entry point for each. */
const services: Record<string, [number, (given: Arguments, now: Now) => void]> = {
  CEEDAYS: [
    3,
    (given, now) => {
      const date = dateIn(given, now, 2520, 'MM/DD/YY');
      given.putInteger(() => lilianDayOf(date()));
    },
  ],
  CEECBLDY: [
    3,
    (given, now) => {
      const date = dateIn(given, now, 2520, 'MM/DD/YY');
      given.putInteger(() => {
        if (date() < cobolEpochMs + dayMs) throw new Condition(2513, 'the date is before 1601');
        return lilianDayOf(date()) - lilianDayOf(cobolEpochMs);
      });
    },
  ],
  CEESECS: [
    3,
    (given, now) => {
      const date = dateIn(given, now, 2525, 'MM/DD/YY ZH:MI:SS AP');
      given.putSeconds(() => secondsOf(date()));
    },
  ],
  CEEDATE: [3, (given) => putFormatted(given, given.day(), 'MM/DD/YY')],
  CEEDATM: [3, (given) => putFormatted(given, given.instant(), 'MM/DD/YY ZH:MI:SS AP')],
  CEEDYWK: [
    2,
    (given) => {
      const day = new Date(given.day());
      given.putInteger(() => day.getUTCDay() + 1);
    },
  ],
  CEELOCT: [
    3,
    (given, { localMs }) => {
      putMoment(given, localMs);
      given.putText(17, () => formatted(localMs, 'YYYYMMDDHHMISS999'));
    },
  ],
  CEEGMT: [2, universalTime],
  CEEUTC: [2, universalTime],
  CEEGMTO: [
    3,
    (given, { offsetMinutes }) => {
      given.putInteger(() => Math.trunc(offsetMinutes / 60));
      given.putInteger(() => Math.abs(offsetMinutes % 60));
      given.putSeconds(() => offsetMinutes * 60);
    },
  ],
  CEEISEC: [
    8,
    (given) => {
      const parts = partsOf(0);
      for (const name of partNames) parts[name] = given.integer();
      given.putSeconds(() => secondsOf(instantOf(parts)));
    },
  ],
  CEESECI: [
    8,
    (given) => {
      const parts = partsOf(given.instant());
      for (const name of partNames) given.putInteger(() => parts[name]);
    },
  ],
};

export const serviceNames = [...Object.keys(services), 'CEE3ABD', 'CEE5ABD', 'ILBOABN0'];

/** Severity 3, the message's number, and CEE in EBCDIC, since programs compare it with hexadecimal literals. */
function feedbackOf({ messageNumber }: Condition): Buffer {
  return Buffer.from(`0003${messageNumber.toString(16).padStart(4, '0')}59c3c5c500000000`, 'hex');
}

/** `data` is as runtime/calls.c sends it. An answer with a status other than 0 is the cause of an abend. */
export function callService(data: Buffer, clock: readonly number[]): Answer {
  const [year = 0, month = 1, day, hour, minute, second, ms, offsetMinutes = 0] = clock;
  const now = { localMs: Date.UTC(year, month - 1, day, hour, minute, second, ms), offsetMinutes };
  const start = data.indexOf('\n') + 1;
  const [name = '', ...sizes] = data.toString('latin1', 0, start - 1).split(' ');
  const fields: Arguments['fields'] = [];
  for (let index = 0, at = start; index < sizes.length; at += Number(sizes[index]), index += 2)
    fields.push({ bytes: data.subarray(at, at + Number(sizes[index])), native: sizes[index + 1] === '1' });

  const [count = 0, service] = (Object.hasOwn(services, name) && services[name]) || [];
  const feedback = fields[count]?.bytes.subarray(0, feedbackBytes).fill(0);
  try {
    service?.(new Arguments(fields), now);
  } catch (error) {
    if (error instanceof WrongArgument)
      return { status: 1, data: `${name}: ${error.message}; correct the CALL` };
    if (!(error instanceof Condition)) throw error;
    if (!feedback?.length)
      return {
        status: 1,
        data: `${name} failed with CEE${error.messageNumber}S, ${error.message}; correct it, or pass a feedback code`,
      };
    feedbackOf(error).copy(feedback);
  }
  return { status: 0, data: data.subarray(start) };
}
