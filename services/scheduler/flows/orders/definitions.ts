/** Applies, deletes and pauses flows. */

import { createHash } from 'node:crypto';
import { z } from 'zod';
import { nextRun, type Plan } from '../../../../lib/calendar/index.ts';
import type { Finding } from '../../../../lib/flow/checks.ts';
import { type ReadFlow, readFlows } from '../../../../lib/flow/file.ts';
import type { Flow } from '../../../../lib/flow/flow.ts';
import { planFlow, scheduleOf } from '../../../../lib/flow/timing.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import type { SiteDefinitions } from '../../site.ts';
import { flowMessages } from '../messages.ts';
import type { FlowParts } from '../parts.ts';
import { type ErrandRow, type FlowEventRow, type FlowRecord, flowKey } from '../store/records.ts';
import type { FlowWrite, StoredFlow } from '../store/writes.ts';
import { findFlow, requireMayChange } from './names.ts';
import { type Order, once } from './once.ts';
import { requireRightsFor, siteFindings, siteWarnings } from './site-checks.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'admission' | 'secrets' | 'clock'>;

export const flowsPerOwnerMax = 1000;

export interface Source {
  readonly file: string;
  readonly text: string;
  readonly decks: Record<string, string>;
  readonly etag?: string | undefined;
}

export interface Applying extends Order {
  readonly token: string;
  readonly sources: readonly Source[];
  readonly prune: boolean;
  readonly validateOnly: boolean;
}

const applied = z.object({
  changes: z.array(
    z.object({
      name: z.string(),
      result: z.enum(['created', 'changed', 'unchanged', 'deleted']),
      diff: z.string(),
    }),
  ),
  warnings: z.array(z.string()),
});
type Applied = z.infer<typeof applied>;

/** A flow of the order, with what is stored under its name. */
type Given = ReadFlow & { readonly from: Source; readonly stored: StoredFlow | undefined };

export const digestOf = (text: string): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, 27);

const liveRecord = (stored: StoredFlow | undefined): FlowRecord | undefined =>
  stored?.record.deletedAt === undefined ? stored?.record : undefined;

/** Tells the faults of all files at once. */
function readAll(
  sources: readonly Source[],
  findings: (flow: Flow) => Iterable<Finding> = () => [],
): (ReadFlow & { from: Source })[] {
  const refusals: Refusal[] = [];
  const flows = sources.flatMap((from) => {
    const readDeck = (path: string): string => {
      if (Object.hasOwn(from.decks, path)) return from.decks[path] ?? '';
      throw new Error("it was not sent with the flow: write the deck's lines in its place");
    };
    try {
      return readFlows(from.text, from.file || 'flow.yaml', { readDeck, findings }).map((read) => ({
        ...read,
        from,
      }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refusals.push(error);
      return [];
    }
  });
  const [first] = refusals;
  if (first)
    throw new Refusal(first.code, refusals.map(({ message }) => message).join('\n'), {
      reason: first.reason,
      faults: first.faults,
    });

  const files = new Map<string, string>();
  for (const { flow, from } of flows) {
    const other = files.get(flow.name);
    if (other !== undefined)
      throw new Refusal(
        'INVALID_ARGUMENT',
        `The flow ${flow.name} is in ${other}, and again in ${from.file}. Rename one.`,
      );
    files.set(flow.name, from.file);
  }
  return flows;
}

/** A schedule that has not changed keeps its plan, and with it the rhythm of a cycle such as every other week. */
function timesOf(
  { flow, stored }: Given,
  owner: string,
  site: SiteDefinitions,
  now: number,
): { plan: Plan | undefined; nextSlot: number | undefined; calendarsVersion: string } {
  const old = liveRecord(stored);
  if (old && !old.fault && old.schedule === flow.schedule && old.zone === flow.zone)
    return { plan: old.plan, nextSlot: old.nextSlot, calendarsVersion: old.calendarsVersion };
  const plan = planFlow(flow, flowKey(owner, flow.name), now, site.calendars);
  const nextSlot = plan && nextRun(plan, Math.max(now, stored?.record.lastSlot ?? 0), site.calendars);
  return { plan, nextSlot, calendarsVersion: site.calendarsVersion };
}

function writeOf(given: Given, owner: string, site: SiteDefinitions, now: number): FlowWrite {
  const { flow, source, stored } = given;
  const { name, description, schedule, zone, params, tasks } = flow;
  const file = JSON.stringify(given.file);
  const record: FlowRecord = {
    owner,
    name,
    description,
    schedule,
    zone,
    params,
    ...timesOf(given, owner, site, now),
    digest: digestOf(file),
    etag: digestOf(source),
    taskCount: tasks.size,
    events: [...new Set([...tasks.values()].filter(({ kind }) => kind === 'event').map(({ text }) => text))],
    lastSlot: stored?.record.lastSlot ?? 0,
    pausedBy: liveRecord(stored)?.pausedBy,
    updatedAt: now,
  };
  return { record, version: stored?.version ?? 0, definition: { source, file } };
}

function checkEtag({ flow, from: { etag }, stored }: Given): void {
  const old = liveRecord(stored);
  if (etag === '' && old)
    throw new Refusal(
      'ALREADY_EXISTS',
      `You have a flow ${flow.name} already. Choose another name, or edit that one.`,
    );
  if (etag && etag !== old?.etag)
    throw new Refusal(
      'ABORTED',
      `Flow ${flow.name} has changed since you read it, or is not yours. Read it again.`,
      { reason: 'CHANGED_SINCE_READ' },
    );
}

async function deletionOf(
  { store, clock }: Pick<Parts, 'store' | 'clock'>,
  { record, version }: StoredFlow,
): Promise<FlowWrite> {
  const [open] = await store.openRunIds(flowKey(record.owner, record.name));
  if (open !== undefined)
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Flow ${record.name} cannot be deleted while its run ${open} is under way. Wait for that, or cancel it.`,
    );
  return { record: { ...record, deletedAt: clock.now(), nextSlot: undefined }, version, needsQuiet: true };
}

function eventOf(
  { record: { owner, name } }: FlowWrite,
  type: FlowEventRow['type'],
  actor: string,
  at: number,
): FlowEventRow {
  return { type, at, owner, flow: name, actor };
}

async function attemptApply(
  parts: Parts,
  order: Applying,
  request: string | undefined,
): Promise<string | undefined> {
  const { store, siteFile, clock } = parts;
  const owner = order.principal.name;
  const read = readAll(order.sources);
  for (const { flow } of read) requireRightsFor(order.principal, flow);
  const site = await siteFile.readyFor(read.flatMap(({ flow }) => scheduleOf(flow) ?? []));
  const given: Given[] = await Promise.all(
    read.map(async (each) => ({ ...each, stored: await store.flow(flowKey(owner, each.flow.name)) })),
  );
  given.forEach(checkEtag);

  const now = clock.now();
  const findings = new Map(
    given.map((each) => [
      each.flow.name,
      [...siteFindings(siteFile.latest, each.file, () => timesOf(each, owner, site, now))],
    ]),
  );
  // Reading the files again gives each finding its line and column.
  if ([...findings.values()].flat().length > 0)
    readAll(order.sources, ({ name }) => findings.get(name) ?? []);

  const others = (await store.flowKeys(`${owner}/`))
    .map((key) => key.slice(owner.length + 1))
    .filter((name) => !findings.has(name));
  const kept = new Set([...findings.keys(), ...(order.prune ? [] : others)]);
  if (kept.size > flowsPerOwnerMax)
    throw new Refusal('RESOURCE_EXHAUSTED', `A user has at most ${flowsPerOwnerMax} flows. Delete some.`);
  const pruned = await Promise.all(
    (order.prune ? others : []).map((name) => store.flow(flowKey(owner, name))),
  );
  const deletions = await Promise.all(pruned.flatMap((stored) => (stored ? deletionOf(parts, stored) : [])));

  const isSame = ({ stored, source }: Given): boolean => liveRecord(stored)?.etag === digestOf(source);
  const writes = given.filter((each) => !isSame(each)).map((each) => writeOf(each, owner, site, now));
  const diffOf = async (name: string, isStored: boolean, source: string): Promise<string> => {
    if (!order.validateOnly) return '';
    const [{ createPatch }, before] = await Promise.all([
      import('diff'),
      isStored ? store.source(flowKey(owner, name)) : '',
    ]);
    const patch =
      createPatch(name, before, source, 'stored', 'given', { timeout: 2000 }) ??
      'The two differ too much to compare.\n';
    return before === source ? '' : patch.replace(/^Index:.*\n=+\n/, '');
  };
  const changes = await Promise.all([
    ...given.map(async (each) => {
      const isStored = liveRecord(each.stored) !== undefined;
      const result = isSame(each) ? 'unchanged' : isStored ? 'changed' : 'created';
      return { name: each.flow.name, result, diff: await diffOf(each.flow.name, isStored, each.source) };
    }),
    ...deletions.map(async ({ record: { name } }) => ({
      name,
      result: 'deleted',
      diff: await diffOf(name, true, ''),
    })),
  ]);
  const calling = { token: order.token, outageMsMax: 0 };
  const warnings = [
    ...given.flatMap((each) => each.warnings),
    ...(await siteWarnings(
      parts,
      calling,
      given.map(({ flow }) => flow),
      kept,
    )),
  ];

  const answer = JSON.stringify({ changes, warnings });
  if (order.validateOnly) return answer;
  const events = [
    ...writes.map((write) => eventOf(write, 'APPLIED', owner, now)),
    ...deletions.map((write) => eventOf(write, 'DELETED', owner, now)),
  ];
  return store.commit({ flows: [...writes, ...deletions], events, request, answer });
}

export function applyFlows(parts: Parts, order: Applying): Promise<Applied> {
  const requestId = order.validateOnly ? '' : order.requestId;
  return once(parts.store, { ...order, requestId }, 'apply', applied, (request) =>
    attemptApply(parts, order, request),
  );
}

export async function deleteFlow(
  parts: Pick<Parts, 'store' | 'clock'>,
  order: Order,
  name: string,
): Promise<void> {
  const { principal } = order;
  await once(parts.store, order, 'delete', z.string(), async (request) => {
    const found = await findFlow(parts.store, principal, name);
    requireMayChange(principal, found.record.owner);
    const write = await deletionOf(parts, found);
    const events = [eventOf(write, 'DELETED', principal.name, parts.clock.now())];
    return parts.store.commit({ flows: [write], events, request, answer: JSON.stringify(found.key) });
  });
}

/** Gives the flow's key. */
export function pauseFlow(
  { store, clock }: Pick<Parts, 'store' | 'clock'>,
  order: Order,
  name: string,
  isPaused: boolean,
): Promise<string> {
  const { principal } = order;
  return once(store, order, 'pause', z.string(), async (request) => {
    const { key, record, version } = await findFlow(store, principal, name);
    requireMayChange(principal, record.owner);
    const isAlreadySo = isPaused === (record.pausedBy !== undefined);
    const writes = isAlreadySo
      ? []
      : [{ record: { ...record, pausedBy: isPaused ? principal.name : undefined }, version }];
    const events = writes.map((write) =>
      eventOf(write, isPaused ? 'PAUSED' : 'RESUMED', principal.name, clock.now()),
    );
    const lines = [flowMessages.paused(key, principal.name, isPaused)];
    const errands = writes.map(
      (): ErrandRow => ({
        kind: 'console',
        user: record.owner,
        at: clock.now(),
        level: 'INFORMATION',
        lines,
      }),
    );
    return store.commit({ flows: writes, events, errands, request, answer: JSON.stringify(key) });
  });
}
