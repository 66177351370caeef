/** Makes a mainframe's fixed-form COBOL into what GnuCOBOL takes. Every line keeps its number and its columns. */
import { withoutTabs } from '../../../../lib/records/copybook/words.ts';

const printers = /^(1403|1443|3203|3211|3800|PRT1)$/;
const punches = /^(1442P|2520P|2540P|3525P?)$/;
const readers = /^(1442R|2501|2520R|2540R|3505|3525R)$/;

export interface Source {
  readonly text: string;
  readonly programId: string | undefined;
  readonly copybooks: string[];
  /** The operands of its CBL and PROCESS cards. */
  readonly options: string[];
  /** The layout rules in its comments. */
  readonly rules: string[];
}

/** A tab goes to the next stop, unless that would push code which was within the margin beyond it. */
function untabbed(card: string): string {
  const expanded = withoutTabs(card);
  if (expanded.trimEnd().length <= 72 || card.trimEnd().length > 72) return expanded;
  const [, margin = '', code = ''] = /^((?:\d{6})?\s*)(.*)$/s.exec(card) ?? [];
  const isNumbered =
    expanded.trimEnd().length === 80 &&
    /(^|\s)\S{8}$/.test(expanded.trimEnd()) &&
    !expanded.trimEnd().endsWith('.');
  if (isNumbered) return expanded;
  const rest = code.replaceAll('\t', ' ').trimEnd();
  return withoutTabs(margin).slice(0, Math.min(11, Math.max(72 - rest.length, 7))) + rest;
}

function isCode(line: string): boolean {
  return !/^.{6}[*/]/.test(line);
}

/** What stands for a name such as SYS006-UR-1403-S or SYS010-UT-3330-S-MASTER. */
function assignedName(written: string): string {
  const [unit = '', ...parts] = written.toUpperCase().split('-');
  const device = parts[0] === 'UR' ? (parts[1] ?? '') : '';
  // The job's ASSGN decides at run time. The word after the colon stands in where it has none.
  if (printers.test(device)) return `"${unit}:LST"`;
  if (readers.test(device)) return `"${unit}:IPT"`;
  if (punches.test(device)) return `"${unit}:PCH"`;

  const last = parts.at(-1) ?? unit;
  return `"${/^(A?S|[ADIUW])$/.test(last) ? unit : last}"`;
}

/** The words are never longer than they were, but for a bare unit without TO, which stays as it is. */
function withAssignments(code: string): string {
  return code.replace(
    /(\bTO +)?\b(SYS(?:\d{3}|LST|IPT)(?:-[A-Z0-9]+)*)(?![\w-])/gi,
    (found, _to, name: string) => {
      const replaced = assignedName(name);
      return replaced.length <= found.length ? replaced.padStart(found.length) : found;
    },
  );
}

export function prepareSource(cards: Iterable<string>): Source {
  const options: string[] = [];
  const codes: string[] = [];
  let inSelect = false;

  const lines = [...cards].map(untabbed).map((card) => {
    const given = codes.length === 0 && /^(?:\d{6})?\s*(?:CBL|PROCESS)(\s.*|$)/i.exec(card.slice(0, 72));
    if (given) options.push(given[1] ?? '');
    if (given) return '';
    if (!isCode(card) || card.trim() === '') return card;

    const code = card.slice(7, 72);
    codes.push(code);
    inSelect ||= /^\s*(FILE-CONTROL\.\s+)?SELECT(\s|$)/i.test(code);
    if (!inSelect) return card;

    inSelect = !/\.\s*$/.test(code);
    return card.slice(0, 7) + withAssignments(code) + card.slice(72);
  });

  const all = codes.join('\n');
  const copied = [...all.matchAll(/(?<![\w-])COPY\s+['"]?([\w$#@-]{1,16})/gi)].map(([, name = '']) => name);
  return {
    text: `${lines.join('\n')}\n`,
    programId: /PROGRAM-ID[\s.]+['"]?([\w$#@-]+)/i.exec(all)?.[1]?.toUpperCase(),
    copybooks: [...new Set(copied)],
    options,
    rules: lines.flatMap((line) => /^.{6}\*\s*RULE:(.*)/i.exec(line.slice(0, 72))?.[1]?.trim() ?? []),
  };
}
