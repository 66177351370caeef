// `check --report`: what a set of decks needs, added up.
import type { Need, Use } from '../../lib/jcl/analysis/index.ts';

export interface InventoryItem extends Need {
  uses: number;
  decks: number;
  first: { file: string; line: number };
}

/** An item is listed under the first section that takes it. */
const sections: [title: string, takes: (need: Need) => boolean][] = [
  ['Programs that Opsframe lacks', ({ kind, status }) => kind === 'program' && status === 'lacking'],
  ['Statements that Opsframe lacks', ({ kind, status }) => kind === 'statement' && status === 'lacking'],
  ['Statements that are accepted and have no effect', ({ kind }) => kind === 'statement'],
  ['Programs to supply', ({ kind, status }) => kind === 'program' && status === 'site'],
  ['Procedures to supply', ({ kind }) => kind === 'procedure'],
  ['REXX execs to supply', ({ kind }) => kind === 'rexx'],
  ['SLI members to supply', ({ kind }) => kind === 'member'],
  ['Disk files (DLBL)', ({ kind }) => kind === 'disk-file'],
  ['Tape files (TLBL)', ({ kind }) => kind === 'tape-file'],
  ['Programs that are built in', ({ kind }) => kind === 'program'],
];

export class Inventory {
  private readonly byName = new Map<string, InventoryItem>();

  add(file: string, uses: Use[]): void {
    const seen = new Set<InventoryItem>();
    for (const { line, ...need } of uses) {
      const key = `${need.kind} ${need.name}`;
      const item = this.byName.get(key) ?? { ...need, uses: 0, decks: 0, first: { file, line } };
      this.byName.set(key, item);
      item.uses++;
      seen.add(item);
    }
    for (const item of seen) item.decks++;
  }

  /** The most used first. */
  items(): InventoryItem[] {
    return [...this.byName.values()].sort(
      (one, other) => other.uses - one.uses || (one.name < other.name ? -1 : 1),
    );
  }

  lines(): string[] {
    const items = this.items();
    return sections.flatMap(([title], index) => {
      const own = items.filter((item) => sections.findIndex(([, takes]) => takes(item)) === index);
      return own.length === 0 ? [] : ['', `${title}: ${own.length}`, ...tableOf(own)];
    });
  }
}

function tableOf(items: InventoryItem[]): string[] {
  const width = items.reduce((widest, { name }) => Math.max(widest, name.length), 'NAME'.length);
  const row = (name: string, uses: unknown, decks: unknown, rest: string): string =>
    `  ${name.padEnd(width)} ${String(uses).padStart(6)} ${String(decks).padStart(6)}  ${rest}`;

  return [
    row('NAME', 'USES', 'DECKS', 'FIRST AT'),
    ...items.map(({ name, uses, decks, first, note }) =>
      row(name.replace(/\p{C}/gu, '?'), uses, decks, `${first.file}:${first.line}${note ? `  ${note}` : ''}`),
    ),
  ];
}
