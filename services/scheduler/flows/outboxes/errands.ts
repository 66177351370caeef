/** Does what runs ask of the console and the spool. Each errand can be done twice without harm. */
import { isPassing, Refusal } from '../../../../lib/platform/refusal.ts';
import type { OutboxRow } from '../../../../lib/platform/store/relay.ts';
import { draftOf } from '../../events/notices.ts';
import { draftIdOf } from '../driving/questions.ts';
import type { FlowParts } from '../parts.ts';
import type { ErrandRow } from '../store/records.ts';

type Parts = Pick<FlowParts, 'console' | 'power' | 'failures' | 'delegateOf'>;

const once = { outageMsMax: 0 };
const noteLengthMax = 160;

/** The job may have ended or gone, and its owner may have lost the right. None of that must hold up other errands. */
function passOverRefusal(error: unknown): void {
  if (!(error instanceof Refusal) || isPassing(error)) throw error;
}

async function dismiss(
  parts: Parts,
  requestId: string,
  { owner, job, note, staysRestartable }: Extract<ErrandRow, { kind: 'dismiss' }>,
): Promise<void> {
  const calling = (await parts.delegateOf(owner))?.calling;
  if (!calling) return;
  const line = note?.slice(0, noteLengthMax).replace(/\p{C}/gu, ' ');
  if (line !== undefined)
    await parts.failures
      .acknowledgeFailures({ ids: [], jobNumbers: [job], note: line }, calling)
      .catch(passOverRefusal);
  const superseded =
    line === undefined || staysRestartable ? undefined : `${line}. Use \`opsframe flow rerun\``;
  await parts.power.cancelJob({ requestId, number: job, superseded }, calling).catch(passOverRefusal);
}

export async function doErrands(parts: Parts, rows: readonly OutboxRow<ErrandRow>[]): Promise<void> {
  await Promise.all(rows.flatMap(({ id, row }) => (row.kind === 'dismiss' ? dismiss(parts, id, row) : [])));
  for (const { row } of rows)
    if (row.kind === 'withdraw')
      await parts.console.withdrawPrompts({ jobToken: '', draftId: draftIdOf(row.prompt) }, once);
  const drafts = rows.flatMap(({ id, row }) => (row.kind === 'console' ? draftOf(id, row) : []));
  if (drafts.length > 0) await parts.console.write({ drafts }, once);
}
