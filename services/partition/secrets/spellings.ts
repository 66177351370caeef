// The forms in which a secret's value may turn up in a job's output.
import { secretBytesMin } from '../../../lib/job/secret-limits.ts';

/** Where `base64` and `openssl base64` break their lines. */
const base64Widths = [76, 64];
/** Up to this many digits, each way in which lines can break a value has a form of its own. */
const wrappedDigitsMax = 700;

/** A value within a longer text may start at any column. A long one is found in pieces, of which a break spoils one. */
function wrappedForms(digits: string): string[] {
  if (digits.length > wrappedDigitsMax) return digits.match(/.{16}/g) ?? [];
  return base64Widths.flatMap((width) =>
    Array.from({ length: Math.min(width, digits.length - 1) }, (_, index) =>
      [
        digits.slice(0, index + 1),
        ...(digits.slice(index + 1).match(new RegExp(`.{1,${width}}`, 'g')) ?? []),
      ].join('\n'),
    ),
  );
}

/** A value may start at any of three places in a group of base64. The digits at its ends also depend on its neighbours. */
function base64Forms(value: Buffer): string[] {
  const whole = value.toString('base64');
  const cores = [0, 1, 2].map((offset) =>
    Buffer.concat([Buffer.alloc(offset), value])
      .toString('base64')
      .slice(Math.ceil((offset * 8) / 6), Math.floor(((offset + value.length) * 8) / 6)),
  );
  const [aligned = ''] = cores;
  const lines = base64Widths.flatMap((width) => aligned.match(new RegExp(`.{1,${width}}`, 'g')) ?? []);
  const forms = [whole, whole.replace(/=+$/, ''), ...cores];
  return [
    ...forms,
    ...forms.map((form) => form.replaceAll('+', '-').replaceAll('/', '_')),
    ...lines,
    ...cores.flatMap(wrappedForms),
  ];
}

function urlForms(text: string): string[] {
  const loose = encodeURIComponent(text);
  const hex = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const strict = loose.replace(/[!'()*]/g, hex);
  const form = new URLSearchParams({ '': text }).toString().slice(1);
  const forms = [
    loose,
    strict,
    strict.replaceAll('%2F', '/'),
    strict.replaceAll('%20', '+'),
    form,
    encodeURI(text),
  ];
  return [...forms, ...forms.map((each) => each.replace(/%[0-9A-F]{2}/g, (code) => code.toLowerCase()))];
}

function jsonForms(text: string): string[] {
  const plain = JSON.stringify(text).slice(1, -1);
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const ascii = plain.replace(/[^ -~]/g, escaped);
  // As JavaScript, Python, PHP and Go write it.
  return [plain, ascii, ascii.replaceAll('/', '\\/'), plain.replace(/[<>&]/g, escaped)];
}

/** As shells quote a word under `set -x`. */
function shellForms(text: string): string[] {
  const octal = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  // Bash writes $'...' for a word that has a control character, or under LANG=C any character beyond ASCII.
  const ansi = text.replace(/['\\]/g, '\\$&').replaceAll('\t', '\\t');
  return [
    text.replaceAll("'", "'\\''"),
    text.replace(/'+/g, `'"$&"'`),
    text.replace(/["$`\\]/g, '\\$&'),
    ansi,
    ansi.replace(/[^ -~]/gu, octal),
    // As printf %q writes it.
    text.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]|^[#~]/g, '\\$&'),
  ];
}

/** Each character of a result is one byte. */
export function spellingsOf(value: Buffer): string[] {
  const text = value.toString();
  const lines = text.split(/\r?\n/).map((line) => line.trim());
  const encoded = [...urlForms(text), ...jsonForms(text), ...[text, ...lines].flatMap(shellForms)];
  const raw = value.toString('latin1');
  const all = [
    raw,
    ...raw.split('\n').map((line) => line.replace(/^[ \t]+|[ \t\r]+$/g, '')),
    ...base64Forms(value),
    ...encoded.map((each) => Buffer.from(each).toString('latin1')),
  ];
  // A line's end stays in the output, so that the next line does not join the mask.
  const trimmed = all.map((each) => each.replace(/\r?\n$/, ''));
  return [...new Set(trimmed)].filter((each) => each.length >= secretBytesMin);
}
