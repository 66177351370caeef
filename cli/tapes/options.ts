// The options that export and import share.
import { type CodePage, codePage } from '../../lib/records/code-pages.ts';
import type { LabelCode } from '../../lib/records/tape/index.ts';
import type { JsonOption } from '../../lib/terminal/output.ts';
import { wholeNumber } from '../values.ts';

export interface RecordOptions extends JsonOption {
  text?: boolean;
  codePage?: string;
  recfm?: string;
  lrecl?: string;
}

export function size(text: string | undefined, flag: string): number | undefined {
  return text === undefined ? undefined : wholeNumber(text, flag, 1, 99_999);
}

/** The code page of the text on the tape, or nothing if no conversion was asked for. */
export function requestedPage(options: RecordOptions, labels: LabelCode | undefined): CodePage | undefined {
  if (!options.text && options.codePage === undefined) return undefined;
  return codePage(options.codePage ?? labels ?? 'EBCDIC');
}
