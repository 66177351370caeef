/** Conversion between EBCDIC and Unicode text. It happens only when asked for, and never loses a character. */
import ebcdicTables from './ebcdic-tables.ts';
import { RecordError } from './format.ts';

export interface CodePage {
  readonly name: string;
  /** The byte that pads a fixed record. */
  readonly blank: number;
  decode(bytes: Uint8Array): string;
  encode(text: string): Buffer;
}

function singleByte(name: string, characters: string): CodePage {
  const codes = new Map([...characters].map((character, code) => [character, code]));
  return {
    name,
    blank: codes.get(' ') ?? 0x20,
    decode(bytes) {
      const units = Buffer.allocUnsafe(bytes.length * 2);
      for (let index = 0; index < bytes.length; index++)
        units.writeUInt16LE(characters.charCodeAt(bytes[index] ?? 0), index * 2);
      return units.toString('utf16le');
    },
    encode: (text) =>
      Buffer.from(
        [...text].map((character) => {
          const code = codes.get(character);
          if (code === undefined)
            throw new RecordError(
              `${name} has no "${character}": change the text, or choose another code page`,
            );
          return code;
        }),
      ),
  };
}

const utf8: CodePage = {
  name: 'UTF-8',
  blank: 0x20,
  decode(bytes) {
    try {
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch {
      throw new RecordError('the bytes are not UTF-8: name their code page, or copy them as binary');
    }
  },
  encode: (text) => Buffer.from(text),
};

const latin1 = String.fromCharCode(...Array(256).keys());

const codePageNames = ['UTF-8', 'ISO-8859-1', ...Object.keys(ebcdicTables).map((number) => `IBM-${number}`)];

/** Takes `IBM-037`, `cp037`, `37`, `EBCDIC` (which is 037), `UTF-8`, `ASCII` or `ISO-8859-1`. */
export function codePage(given: string): CodePage {
  const name = given.toUpperCase().replace(/[-_ ]/g, '');
  if (name === 'UTF8' || name === 'ASCII') return utf8;
  if (name === 'ISO88591' || name === 'LATIN1') return singleByte('ISO-8859-1', latin1);

  const number = (name === 'EBCDIC' ? '037' : name.replace(/^(IBM|CP)/, '')).padStart(3, '0');
  const table = Object.entries(ebcdicTables).find(([known]) => known === number)?.[1];
  if (!table)
    throw new RecordError(
      `"${given.slice(0, 20)}" is not a code page: give one of ${codePageNames.join(', ')}`,
    );
  return singleByte(`IBM-${number}`, Buffer.from(table, 'base64').toString('utf16le'));
}

/** A record as text. Packed and binary fields would be ruined by conversion, so control characters are refused. */
export function textOfRecord(record: Uint8Array, page: CodePage): string {
  const text = page.decode(record);
  const index = text.search(/[^\P{Cc}\t\f]/u);
  if (index < 0) return text;
  throw new RecordError(
    `position ${index + 1} is not text in ${page.name}, and conversion would ruin binary or packed data: copy it as binary`,
  );
}
