// Fetches the procedures and SLI members of one queue entry, within its limits.
import { overwritten } from '../reader/overwrites.ts';
import type { StatementOf } from '../statement.ts';
import type { Cards, Host, MemberRequest } from './host.ts';
import type { JobState } from './job-state.ts';
import { depthMax, memberCharactersMax, membersMax } from './limits.ts';
import { type Inclusion, Source } from './source.ts';

/** In `$$NAME` the second $ stands for the partition. BG is 0 on VSE, and was B on DOS/VS. */
function namesFor(name: string, partition: string): string[] {
  if (!name.startsWith('$$')) return [name];
  const characters = partition === 'BG' ? '0B' : partition.charAt(/^F[1-9AB]$/.test(partition) ? 1 : 0);
  return [...characters].map((character) => `$${character}${name.slice(2)}`);
}

export class Members {
  private readonly host: Host;
  private count = 0;
  private characters = 0;

  constructor(host: Host) {
    this.host = host;
  }

  /** The limit that the entry has passed, if any. */
  get excess(): string | undefined {
    if (this.count > membersMax) return `${membersMax} procedures and SLI members`;
    return this.characters > memberCharactersMax
      ? `${memberCharactersMax} characters of procedures and SLI members`
      : undefined;
  }

  /** The procedure ready to read, which has no source if it is REXX; or why it cannot be called from `depth` levels down. */
  async procedure(
    call: StatementOf<'exec-proc'>,
    depth: number,
    state: JobState,
  ): Promise<{ name: string; source: Source | undefined } | string> {
    if (depth >= depthMax)
      return `procedures nest more than ${depthMax} deep at ${call.name}; look for one that calls itself`;

    let refusal: string | undefined;
    for (const name of namesFor(call.name, this.host.partition)) {
      const member = await this.fetch({ name, type: 'PROC', chain: state.chain('PROC').search });
      if ('refusal' in member) {
        if (!member.missing) return member.refusal;
        refusal ??= member.refusal;
        continue;
      }

      if (member.isExec || /^\s*\/\*/.test(member.text)) return { name, source: undefined };
      const body = call.overwrites ? overwritten(member.text, call.overwrites) : member;
      return 'text' in body ? { name, source: new Source(body.text, `procedure ${name}`, 1) } : body.refusal;
    }
    return refusal ?? '';
  }

  /** Replaces the inclusion by its cards, or by nothing. Returns why, if by nothing. */
  async include(source: Source, inclusion: Inclusion, state: JobState): Promise<string | undefined> {
    const found =
      inclusion.kind === 'power-data'
        ? suppliedData(source, inclusion)
        : await this.book(source, inclusion, state);
    const refusal = 'refusal' in found ? `${source.placeOf(inclusion)}: ${found.refusal}` : undefined;
    if ('text' in found) source.replace(inclusion, found.text, found.origin);
    else source.replace(inclusion, '', '');
    if (refusal) source.supplied.length = 0;
    if (inclusion.kind === 'power-data') this.count++;
    return refusal;
  }

  /** Has a system file's cards read next. */
  insert(source: Source, cards: Cards): void {
    this.count++;
    this.characters += cards.text.length;
    source.insert(cards.text, cards.origin);
  }

  private async book(
    source: Source,
    { member, start }: StatementOf<'power-sli'>,
    state: JobState,
  ): Promise<Found> {
    const { name, type = 'A', sublibraries = state.chain('SOURCE').search } = member;
    if (source.depthAt(start) >= depthMax) {
      return {
        refusal: `SLI members nest more than ${depthMax} deep at ${name}.${type}; look for one that includes itself`,
      };
    }

    const found = await this.fetch({ name, type, chain: sublibraries });
    // `* $. ` is how JECL got past POWER when the member was cataloged.
    return 'text' in found
      ? { text: found.text.replace(/^\* \$\. /gm, () => '* $$ '), origin: `member ${name}.${type}` }
      : found;
  }

  private async fetch(request: MemberRequest): ReturnType<Host['fetch']> {
    const member = await this.host.fetch(request);
    this.count++;
    if ('text' in member) this.characters += member.text.length;
    return member;
  }
}

type Found = Cards | { refusal: string };

function suppliedData({ supplied }: Source, { name }: StatementOf<'power-data'>): Found {
  const index = supplied.findIndex((block) => block.name === name);
  const [block] = index < 0 ? [] : supplied.splice(index, 1);
  if (block) return { text: block.cards, origin: `DATA ${name}` };
  return {
    refusal: `* $$ DATA ${name} has no counterpart; it belongs in the SLI member, and with its data right after the SLI statement`,
  };
}
