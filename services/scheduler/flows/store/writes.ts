/** The changes of flows and runs as commit.lua takes them. */
import { randomInt } from 'node:crypto';
import { openDeadline } from '../engine/advance.ts';
import type { Run } from '../engine/run.ts';
import { type ErrandRow, type FlowEventRow, type FlowRecord, flowKey, hasEnded } from './records.ts';

/** A run that is under way is looked at this often, in case an event about one of its jobs was lost. */
export const checkEveryMs = 30_000;
/** How soon a run is taken up again if the replica that was to submit its jobs dies. */
const unfinishedMs = 2000;
const riskCheckMs = { least: 1000, most: 60_000, perTimeLeft: 1 / 20 };
export const deletedFlowKeptMs = 30 * 86_400_000;

export interface StoredFlow {
  readonly record: FlowRecord;
  /** 0 for one that is not stored yet. */
  readonly version: number;
}

export interface FlowWrite extends StoredFlow {
  /** It is not written, but must be unchanged. */
  readonly isGuard?: boolean;
  /** None of its runs may be open. */
  readonly needsQuiet?: boolean;
  readonly isPurged?: boolean;
  readonly definition?: { source: string; file: string } | undefined;
}

export interface Commit {
  readonly flows?: readonly FlowWrite[];
  readonly runs?: readonly Run[];
  readonly events?: readonly FlowEventRow[];
  readonly errands?: readonly ErrandRow[];
  /** For a user's command: the key under which its answer is remembered. */
  readonly request?: string | undefined;
  readonly answer?: string | undefined;
  /** The engine makes it, and so needs no waking. */
  readonly isByEngine?: boolean;
}

/** Not a count, which would start again for a new flow of the same name. Lua keeps 14 digits. */
const newVersion = (): number => randomInt(1, 2 ** 46);

export const asText = (rows: readonly object[]): string[] => rows.map((row) => JSON.stringify(row));

/** How long after one forecast the next is due, for a run that may yet be at risk. */
export function riskPauseMs({ head }: Run, now: number): number | undefined {
  const deadlineAt = openDeadline(head);
  if (deadlineAt === undefined || head.isAtRisk || head.isSkipped) return undefined;
  return Math.min(
    Math.max((deadlineAt - now) * riskCheckMs.perTimeLeft, riskCheckMs.least),
    riskCheckMs.most,
  );
}

function dueAtOf(run: Run, now: number): number | undefined {
  const times = [
    run.timersFrom,
    openDeadline(run.head) ?? Infinity,
    now + (riskPauseMs(run, now) ?? Infinity),
  ];
  if (run.isUnderWay) times.push(now + (run.inPhase.submitting.size > 0 ? unfinishedMs : checkEveryMs));
  const dueAt = Math.min(...times);
  return dueAt < Infinity ? Math.ceil(dueAt) : undefined;
}

export function runWrite(
  run: Run,
  now: number,
  wakes: boolean,
): { newVersion: number } & Record<string, unknown> {
  const { head, changes } = run;
  const textOf = (value: object | null | undefined): string => (value ? JSON.stringify(value) : '');
  return {
    id: String(head.id),
    key: flowKey(head.owner, head.flow),
    version: run.version,
    newVersion: newVersion(),
    head: JSON.stringify(head),
    digest: head.digest,
    state: head.state,
    date: head.date,
    hasEnded: hasEnded(head),
    isAdmitted: head.isAdmitted,
    isSkipped: head.isSkipped,
    isBackfill: head.trigger === 'BACKFILL',
    units: Object.fromEntries([...changes.keys].map((key) => [key, textOf(run.stored(key))])),
    files: Object.fromEntries([...changes.files].map(([id, file]) => [id, textOf(file)])),
    deliveries: Object.fromEntries(changes.deliveries.map((delivery) => [delivery.id, textOf(delivery)])),
    measures: changes.measures && textOf(changes.measures),
    dueAt: dueAtOf(run, now),
    wakes,
  };
}

export function flowWrite({ record, version, definition, ...flags }: FlowWrite): object {
  const { owner, name, digest, nextSlot, deletedAt } = record;
  return {
    ...flags,
    ...definition,
    key: flowKey(owner, name),
    version,
    newVersion: newVersion(),
    record: JSON.stringify(record),
    digest,
    isDeleted: deletedAt !== undefined,
    dueAt: flags.isPurged ? undefined : deletedAt === undefined ? nextSlot : deletedAt + deletedFlowKeptMs,
  };
}
