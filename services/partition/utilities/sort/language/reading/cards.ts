/** Joins SORT's cards into statements. */
import { RecordError } from '../../../../../../lib/records/format.ts';

export interface StatementText {
  /** The number of its first card. */
  line: number;
  verb: string;
  text: string;
}

const markIndex = 71;
/** Where quoted text that column 72 has cut goes on. */
const resumeIndex = 15;

function endsInQuotes(text: string): boolean {
  return text.split("'").length % 2 === 0;
}

/** The operands end at the first blank outside quotes. The rest of the card is a remark. */
function operandsIn(text: string): string {
  return /^(?:[^\s']|'[^']*'?)*/.exec(text)?.[0] ?? '';
}

/** Whether columns 72 to 80 are a continuation mark and a sequence number, and not part of a longer line. */
function isCard(whole: string, startsInQuotes: boolean): boolean {
  if (!/^.{72}(\d{8}|[A-Z]{1,4}\d{4,7}| *)$/.test(whole) || whole.length > 80) return false;
  return whole.length > 72 || /\s\S$|,\S$/.test(whole) || endsInQuotes(whole) !== startsInQuotes;
}

/** A card that ends with a comma or a colon, or is marked in column 72, goes on. */
export function* statementsOf(lines: Iterable<string>): Generator<StatementText> {
  let open: StatementText | undefined;
  let line = 0;
  for (const whole of lines) {
    line++;
    const inQuotes = endsInQuotes(open?.text ?? '');
    const carded = isCard(whole, inQuotes);
    const card = carded ? whole.slice(0, markIndex) : whole.trimEnd();
    if (card.trim() === '' || whole.startsWith('*')) continue;

    const [, verb = '', rest = card.trimStart()] = open ? [] : (/^\s*(\S+)\s*(.*)$/.exec(card) ?? []);
    open ??= { line, verb: verb.toUpperCase(), text: '' };
    const resumed = card.slice(Math.min(card.search(/\S/), resumeIndex));
    open.text += inQuotes ? operandsIn(`'${resumed}`).slice(1) : operandsIn(rest);
    if (/[,:]$/.test(open.text) || (carded && whole[markIndex] !== ' ')) continue;
    yield open;
    open = undefined;
  }
  if (open)
    throw new RecordError(
      `line ${open.line}: the ${open.verb} statement is continued, but no card follows: finish it`,
    );
}
