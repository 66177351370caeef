import type { Definition } from '../../lib/request/definition.ts';

export interface Listed {
  readonly definition: Definition;
  readonly state: 'live' | 'finished' | 'cancelled';
}

/**
 * The requests that can still run, and the finished ones that they run AFTER, so that the file can be applied
 * anywhere. A cancelled one is never among them, since applying the file would revive it.
 */
export function exported(all: readonly Listed[]): Definition[] {
  const byName = new Map(all.map((each) => [each.definition.name, each]));
  const wanted = new Set(all.filter(({ state }) => state === 'live'));
  // The loop also comes to those that it adds.
  for (const { definition } of wanted) {
    for (const name of definition.options.after ?? []) {
      const predecessor = byName.get(name);
      if (predecessor?.state === 'finished') wanted.add(predecessor);
    }
  }
  return all.filter((each) => wanted.has(each)).map(({ definition }) => definition);
}
