// The keyboard. Whatever a job types reaches s3270 as numbers or as a name from these tables.
import { AtoFault } from './return-codes.ts';

const escapes = new Map([
  ['h', 'Home'],
  ['n', 'Newline'],
  ['t', 'Tab'],
  ['b', 'BackTab'],
  ['r', 'Right'],
  ['l', 'Left'],
  ['u', 'Up'],
  ['d', 'Down'],
  ['f', 'EraseEOF'],
]);

export type Stroke = { kind: 'text'; text: string } | { kind: 'key'; action: string; written: string };

export function strokesOf(given: string): Stroke[] {
  return (given.match(/(?:[^@]|@@)+|@.?/gsu) ?? []).map((piece): Stroke => {
    if (!/^@(?!@)/.test(piece)) return { kind: 'text', text: piece.replaceAll('@@', '@') };

    const name = escapes.get(piece.slice(1).toLowerCase());
    if (name) return { kind: 'key', action: `${name}()`, written: piece.toLowerCase() };
    const known = [...escapes.keys()].map((letter) => `@${letter}`).join(' ');
    throw new AtoFault('badOperand', `An @ in the text names no key. The keys are ${known}; @@ types an @.`);
  });
}

/** s3270 would drop such a character in silence. */
export function checkTypable(text: string, codePage: number): void {
  const untypable = codePage >= 1140 ? /[^ -~\xa0-\xa3\xa5-\xff€]/ : /[^ -~\xa0-\xff]/;
  if (!untypable.test(text)) return;
  throw new AtoFault(
    'badOperand',
    `The text has a control character, or one that code page ${codePage} lacks. Nothing was typed.`,
  );
}

export function typingActions(text: string): string {
  return [...text].map((each) => `Key(U+${each.charCodeAt(0).toString(16).padStart(4, '0')})`).join(' ');
}

/** An AID (attention identifier) key sends the screen to the host. */
export function aidAction(name: string): string {
  if (name === 'ENTER') return 'Enter()';
  if (name === 'CLEAR') return 'Clear()';

  const [, kind, digits] = /^(PF|PA)(\d\d?)$/.exec(name) ?? [];
  const number = Number(digits);
  if (number >= 1 && number <= (kind === 'PF' ? 24 : 3)) return `${kind}(${number})`;
  throw new AtoFault('badOperand', `${name} is no AID key. Give ENTER, CLEAR, PF1 to PF24 or PA1 to PA3.`);
}
