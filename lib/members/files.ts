// How a file becomes a member, and a member a file.
import { type DecodedText, decodeText, NotTextError } from '../text/decode.ts';
import { type MemberName, nameLengthsMax, phaseType } from './names.ts';

/** A larger phase is run as it is stored. */
export const scriptBytesMax = 4 * 1024 * 1024;

const plainType = 'TEXT';
const typesByExtension = new Map([
  ['PRC', 'PROC'],
  ['TXT', plainType],
]);
/** A share or a stick can mark every file executable, so the mark counts only with these extensions. */
const programExtensions = new Set(['', 'SH', 'BASH', 'BIN', 'EXE', 'OUT', 'RUN']);
/** `#!` and ELF, as Latin-1: in UTF-8 with or without a mark, in UTF-16 and UTF-32, and in EBCDIC. */
const programStart = /^(\u007fELF|(\xef\xbb\xbf|\xff\xfe|\0*\xfe\xff)?\0*#\0*!|\x7b\x5a\x40?\x61)/;

export function textOf(bytes: Uint8Array): string | undefined {
  return decodedOf(bytes)?.text;
}

/** Undefined if it is not text. */
export function decodedOf(bytes: Uint8Array): DecodedText | undefined {
  try {
    return decodeText(bytes);
  } catch (error) {
    if (error instanceof NotTextError) return undefined;
    throw error;
  }
}

function partsOf(fileName: string): { stem: string; extension: string } {
  const [, stem = fileName, extension = ''] = /^(.+)\.([\w$#@-]{1,16})$/s.exec(fileName) ?? [];
  return { stem, extension: extension.toUpperCase() };
}

export function memberNameOf(fileName: string): string {
  return partsOf(fileName)
    .stem.replace(/[^\w$#@-]/gu, '_')
    .toUpperCase()
    .slice(0, nameLengthsMax.member);
}

/** `start` is the file's first bytes. */
export function memberTypeOf(fileName: string, start: Buffer, executable: boolean): string {
  const { extension } = partsOf(fileName);
  if (programStart.test(start.toString('latin1', 0, 16))) return phaseType;
  if (executable && programExtensions.has(extension)) return phaseType;
  return typesByExtension.get(extension) ?? (extension || plainType);
}

/** The file's own name while it still fits the member; else NAME.TYPE in lower case. */
export function fileNameOf({ name, type }: MemberName, storedName: string): string {
  const fits =
    isFileName(storedName) &&
    memberNameOf(storedName) === name &&
    (type === phaseType || memberTypeOf(storedName, Buffer.alloc(0), false) === type);
  return fits ? storedName : `${name}.${type}`.toLowerCase();
}

export function isFileName(text: string): boolean {
  return !/^\.{0,2}$|[/\p{Cc}]/u.test(text) && Buffer.byteLength(text) <= 255;
}

/** A script that Linux could not start as it was saved, as clean text. Undefined for any other phase. */
export function runnableScript(bytes: Buffer): string | undefined {
  const firstLine = bytes.toString('latin1', 0, 256).split('\n', 1)[0] ?? '';
  return /^[\t -~]*$/.test(firstLine) ? undefined : textOf(bytes);
}
