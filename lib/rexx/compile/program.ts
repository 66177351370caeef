/** A compiled exec. It holds nothing of any run, so many can share it. */

import { linesOf } from '../../text/lines.ts';
import { bytesOf } from '../bytes.ts';
import { type Place, RexxError } from '../errors.ts';
import { Symbols } from '../run/variables.ts';
import { parse } from '../syntax/parser.ts';
import type { Code } from './code.ts';
import { codeOf } from './statements.ts';

const sourceLengthMax = 2 * 1024 * 1024;
const cachedLengthMax = 2 * sourceLengthMax;
/** A program costs this much beside its source. */
const overheadLength = 1000;

/** An exec from a card library has a sequence number in columns 73 to 80, except on lines that were added since. */
function withoutSequenceNumbers(saved: string): string {
  const source = saved.replace(/\cZ\n?$/, '');
  const numbered = /^(.{72})[A-Z\d]{3}\d{5}[ \t]*$/gm;
  const written = source.split('\n').filter((line) => line.trim() !== '');
  const isNumbered = 2 * (source.match(numbered)?.length ?? 0) > written.length;
  return isNumbered ? source.replace(numbered, (_, card: string) => card.trimEnd()) : source;
}

export class Program {
  readonly name: string;
  readonly lines: readonly string[];
  readonly symbols = new Symbols();
  readonly rc = this.symbols.variable('RC');
  readonly result = this.symbols.variable('RESULT');
  readonly sigl = this.symbols.variable('SIGL');
  readonly code: Code;

  constructor(text: string, name: string) {
    const isTooLong = text.length > sourceLengthMax;
    const source = isTooLong ? '' : bytesOf(withoutSequenceNumbers(text));
    this.name = bytesOf(name);
    this.lines = linesOf(source);
    try {
      if (isTooLong)
        throw new RexxError('5.1', `An exec has at most ${sourceLengthMax} characters. Split it.`);
      this.code = codeOf(parse(source, this.symbols));
    } catch (error) {
      if (error instanceof RexxError) error.place = this.placeOf(error.line ?? 1);
      throw error;
    }
    this.symbols.close();
  }

  placeOf(line: number): Place {
    return { exec: this.name, line, text: this.lines[line - 1] ?? '' };
  }

  interpreted(source: string): Code {
    return codeOf(parse(source, this.symbols), this.code);
  }
}

/** The least recently used first. */
const cache = new Map<string, Program>();
let cachedLength = 0;

/** Throws a RexxError for a mistake in the syntax. The same source is compiled once. */
export function compile(source: string, name: string): Program {
  const key = `${name}\n${source}`;
  const program = cache.get(key) ?? new Program(source, name);
  if (!cache.delete(key)) cachedLength += key.length + overheadLength;
  for (const old of cache.keys()) {
    if (cachedLength <= cachedLengthMax) break;
    cache.delete(old);
    cachedLength -= old.length + overheadLength;
  }
  cache.set(key, program);
  return program;
}
