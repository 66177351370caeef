/** What a change of a run tells the world: events, console lines and notices. */
import type { NoticeKind } from '../../../../lib/flow/schema.ts';
import { shortNameOf } from '../../../../lib/jcl/index.ts';
import { flowMessages } from '../messages.ts';
import type { ErrandRow, FlowEventRow } from '../store/records.ts';
import { type Run, taskOfKey } from './run.ts';

/** When a thousand items fail for one cause, the first few tell it. */
const failuresToldMax = 10;

type Level = Extract<ErrandRow, { kind: 'console' }>['level'];

/** `load`, or for an item `load[north]`. */
export function labelOf(run: Run, key: string): string {
  const { item } = run.unit(key);
  return item === undefined ? key : `${taskOfKey(key)}[${item.slice(0, 60).replace(/\p{C}/gu, ' ')}]`;
}

export function announce(
  run: Run,
  now: number,
  type: FlowEventRow['type'],
  details: { key?: string; actor?: string | undefined; text?: string } = {},
): void {
  const { id, owner, flow, date, state } = run.head;
  const { key, actor, text } = details;
  const unit = key === undefined ? undefined : { ...run.unit(key), outputs: undefined, earlier: undefined };
  run.changes.events.push({
    type,
    at: now,
    owner,
    flow,
    run: id,
    date,
    runState: state,
    task: key && taskOfKey(key),
    unit,
    actor,
    text,
  });
}

export function say(run: Run, now: number, level: Level, line: string, key?: string): void {
  const number = key === undefined ? undefined : run.unit(key).job;
  const job =
    key === undefined || number === undefined ? undefined : { name: shortNameOf(taskOfKey(key)), number };
  run.changes.errands.push({ kind: 'console', user: run.head.owner, at: now, level, lines: [line], job });
}

export function notify(run: Run, now: number, on: NoticeKind, cause: string, key?: string): void {
  const { id, nonce, owner, flow, date } = run.head;
  const { item, job } = key === undefined ? { item: undefined, job: undefined } : run.unit(key);
  const notice = { on, at: now, owner, flow, run: id, date, task: key && taskOfKey(key), item, job, cause };
  const wanted = run.flow.destinations.filter((destination) => destination.on.includes(on));
  const { deliveries } = run.changes;
  for (const { kind, address } of new Map(
    wanted.map((each) => [`${each.kind} ${each.address}`, each]),
  ).values())
    deliveries.push({
      id: `${nonce}.${run.version}.${deliveries.length}`,
      kind,
      address,
      notice,
      failures: 0,
    });
}

export function tellFailure(run: Run, now: number, key: string): void {
  const { head } = run;
  const { reason = '' } = run.unit(key);
  head.hasFailed = true;
  head.failuresTold = (head.failuresTold ?? 0) + 1;
  if (head.failuresTold > failuresToldMax) return;
  say(run, now, 'ERROR', flowMessages.taskFailed(head, labelOf(run, key), reason), key);
  notify(run, now, 'failed', reason, key);
}

/** For the log, which is the audit of who changed a run and why. */
export function tellMended(
  run: Run,
  now: number,
  text: string,
  details: { key?: string; actor?: string | undefined },
): void {
  announce(run, now, 'MENDED', { ...details, text });
  say(run, now, 'INFORMATION', flowMessages.mended(run.head, text), details.key);
}
