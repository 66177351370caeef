import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { isGeneric } from '../../../lib/text/generic-names.ts';
import { entryKey } from '../store/keys.ts';
import type { ChangeBatch, ChangeSummary } from '../store/script-types.ts';
import { checkedAttributes } from './attributes.ts';
import { requireAlter, type Selection, selectAll } from './selection.ts';
import type { Spool } from './spool.ts';

const selectedEntriesMax = 100_000;
/** Redis serves nobody else while a script runs. */
const entriesPerScript = 200;

export type Change = ChangeBatch['change'];

/** Whether the caller pointed at interrupted work, rather than sweeping it up with the rest. */
function isExplicit({ name, number, dispositions }: Selection): boolean {
  return number !== undefined || (name !== undefined && !isGeneric(name)) || dispositions?.join() === 'X';
}

function checkedChange(selection: Selection, change: Change, ownNode: string): Change {
  const { queue, ...conditions } = selection;
  if (Object.values(conditions).every((condition) => condition === undefined)) {
    throw new Refusal('INVALID_ARGUMENT', 'No entries are named. Give a job name or number, or * for all.');
  }
  if (change.kind !== 'alter') return change;

  const attributes = checkedAttributes(queue, change.attributes, ownNode);
  if (Object.values(attributes).every((value) => value === undefined)) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      'There is nothing to alter. Give a new class, priority or disposition.',
    );
  }
  return { kind: 'alter', attributes };
}

/**
 * Changes entries. The selection is stored first and each batch remembers its answer, so a repeat after a
 * crash finishes the work, and never releases a kept job that has run in the meantime.
 */
export class Changes {
  private readonly spool: Spool;

  constructor(spool: Spool) {
    this.spool = spool;
  }

  async apply(
    principal: Principal,
    requestId: string,
    selection: Selection,
    given: Change,
  ): Promise<ChangeSummary> {
    const change = checkedChange(selection, given, this.spool.node);
    const request = requestKey(principal, change.kind, requestId);
    const frozen = await this.once(request, () => this.select(principal, selection, change));
    const keys = frozen === '' ? [] : frozen.split(',');
    return this.applyTo(keys, change, { request, actor: principal.name, explicit: isExplicit(selection) });
  }

  /** Does the work unless the request has an answer already, and returns the answer that was stored first. */
  async once(request: string, work: () => Promise<string>): Promise<string> {
    const { store } = this.spool;
    return (
      (await store.answerTo(request, z.string())) ?? store.scripts.freeze({ request, keys: await work() })
    );
  }

  /** For entries that the caller has chosen and checked. The same `request` must always bring the same keys. */
  async applyTo(
    keys: readonly string[],
    change: Change,
    { request, actor, explicit }: Omit<ChangeBatch, 'keys' | 'change'>,
  ): Promise<ChangeSummary> {
    const total = { changed: 0, active: 0, interrupted: 0 };
    for (let start = 0; start < keys.length; start += entriesPerScript) {
      const summary = await this.spool.store.scripts.change({
        request: `${request}:${start}`,
        actor,
        keys: keys.slice(start, start + entriesPerScript),
        change,
        explicit,
      });
      total.changed += summary.changed;
      total.active += summary.active;
      total.interrupted += summary.interrupted;
    }
    return total;
  }

  private async select(principal: Principal, selection: Selection, change: Change): Promise<string> {
    const newClass = change.kind === 'alter' ? change.attributes.class : undefined;
    const keys = new Set<string>();
    for await (const entry of selectAll(this.spool, principal, selection)) {
      requireAlter(principal, entry);
      if (newClass) requireAlter(principal, { ...entry, class: newClass });
      if (keys.add(entryKey(entry)).size > selectedEntriesMax) {
        throw new Refusal(
          'INVALID_ARGUMENT',
          `More than ${selectedEntriesMax} entries are selected. Select fewer, by class or name.`,
        );
      }
    }
    return [...keys].join(',');
  }
}
