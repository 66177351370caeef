// Results go to stdout and progress to stderr. Only `writeBytes` lets control characters through.
import { table } from '../text/table.ts';
import { codeOf } from './failure.ts';

/** C0 and C1 controls, and the marks that reorder or break a line. */
const unprintable = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Shows control characters as escapes, so that a job's text cannot steer the operator's terminal. */
export function printable(text: string): string {
  return text.replace(unprintable, (character) => {
    if (character === '\t') return ' ';
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : unicodeEscape(character);
  });
}

export interface JsonOption {
  json?: boolean;
}

let quitWithReader = true;
let readerGone = false;
let hasStatus = false;
let isMidLine = false;

/** When the reader of stdout goes away, as `head` does, the command ends quietly. */
export function watchOutput(fail: (error: Error) => void): void {
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') return fail(new Error(`cannot write the output: ${error.message}`));
    readerGone = true;
    if (quitWithReader) process.exit();
  });
}

/** For a command whose exit status matters even when nobody reads the rest of its output. */
export function outliveReader(): void {
  quitWithReader = false;
}

export function hasReader(): boolean {
  return !readerGone;
}

/** Resolves once stdout has taken the data, so a slow reader slows the source. */
export function writeBytes(data: Uint8Array | string): Promise<void> {
  if (process.stdout.isTTY && data.length > 0) {
    showStatus('');
    isMidLine = data.at(-1) !== (typeof data === 'string' ? '\n' : 0x0a);
  }
  return new Promise((resolve) => process.stdout.write(data, () => resolve()));
}

export async function printLines(lines: string[]): Promise<void> {
  if (lines.length > 0) await writeBytes(`${lines.map(printable).join('\n')}\n`);
}

/** For cards and members, whose tabs set their columns. */
export async function printKeepingTabs(lines: string[]): Promise<void> {
  await writeBytes(lines.map((line) => `${line.split('\t').map(printable).join('\t')}\n`).join(''));
}

/** One line of JSON. JSON.stringify escapes C0 controls only. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value).replace(unprintable, unicodeEscape);
}

export function printJson(value: unknown): Promise<void> {
  return writeBytes(`${jsonText(value)}\n`);
}

/** Prints `{"name": [...]}` a page at a time, and nothing if the first page fails. */
export async function printJsonList<T>(
  name: string,
  pages: AsyncIterable<T[]>,
  view: (item: T) => object,
): Promise<void> {
  const opening = `{"${name}":[`;
  let empty = true;
  for await (const page of pages) {
    if (page.length === 0) continue;
    await writeBytes((empty ? opening : ',') + page.map((item) => jsonText(view(item))).join(','));
    empty = false;
  }
  await writeBytes(`${empty ? opening : ''}]}\n`);
}

export function printTable(heading: string[], rows: string[][]): Promise<void> {
  return printLines(table([heading, ...rows].map((row) => row.map(printable))));
}

/** A line on stderr that the next output replaces, and '' erases. It never covers a result's unfinished line. */
export function showStatus(text: string): void {
  if (isMidLine || (text === '' && !hasStatus)) return;
  hasStatus = text !== '';
  process.stderr.write(`\r\x1b[K${printable(text).slice(0, (process.stderr.columns || 80) - 1)}`);
}

export function progress(text: string): void {
  showStatus('');
  process.stderr.write(`${text.split('\n').map(printable).join('\n')}\n`);
}

/** Local time to the second, as `2027-01-04 14:00:00`. */
export function localTime(time: Date | undefined): string {
  if (time === undefined) return '';
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace('T', ' ');
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
