/** Sends notices by mail and webhook. Each is tried until it is taken, or for a day. */
import { formatJobNumber } from '../../../../lib/displays/job-number.ts';
import { messageOf } from '../../../../lib/platform/refusal.ts';
import { callWebhook } from '../../../../lib/platform/webhook.ts';
import { endOfOutput } from '../../events/job-files.ts';
import { flowMessages } from '../messages.ts';
import type { FlowParts } from '../parts.ts';
import { type Delivery, deliveryRecord, type ErrandRow, type Notice } from '../store/records.ts';
import { asText } from '../store/writes.ts';
import { sendMail } from './mail.ts';

type Parts = Pick<FlowParts, 'store' | 'siteFile' | 'power' | 'delegateOf' | 'webUrl' | 'clock'>;

const output = { bytesMax: 4096, linesMax: 20 };
const retry = { firstMs: 2000, longestMs: 900_000, givenUpAfterMs: 86_400_000 };
/** `claimMs` is longer than one try can take. */
const claim = { count: 20, claimMs: 90_000 };

const headlines: Record<Notice['on'], string> = {
  failed: 'has failed',
  'at-risk': 'is at risk of being late',
  late: 'is late',
  recovered: 'has recovered',
  asking: 'asks for a decision',
  succeeded: 'has succeeded',
  test: 'sends a trial notice',
};

/** A notice is worth more without these than late. Secrets were masked before the output left its partition. */
async function lastLinesOf({ power, delegateOf }: Parts, { owner, job }: Notice): Promise<string[]> {
  try {
    const calling = job === undefined ? undefined : (await delegateOf(owner))?.calling;
    const text = calling && job ? (await endOfOutput(power, calling, job, output.bytesMax)).toString() : '';
    const lines = text.split(/[\n\f]/).map((line) => line.replace(/[^\P{C}\t]/gu, '').trimEnd());
    return lines.filter(Boolean).slice(-output.linesMax);
  } catch {
    return [];
  }
}

function linkOf({ webUrl }: Parts, { owner, flow, run }: Notice): string | undefined {
  const path = ['flows', owner, flow, ...(run === undefined ? [] : ['runs', run])]
    .map(encodeURIComponent)
    .join('/');
  return webUrl()?.replace(/\/?$/, () => `/${path}`);
}

/** Throws if the destination does not take it. */
export async function deliver(parts: Parts, { id, kind, address, notice }: Delivery): Promise<void> {
  const { on, at, owner, flow, run, date, task, item, job, cause } = notice;
  const [lastLines, link] = [await lastLinesOf(parts, notice), linkOf(parts, notice)];
  const subject = `Flow ${flow}${date ? ` for ${date}` : ''} ${headlines[on]}${task ? ` at task ${task}` : ''}`;
  const site = parts.siteFile.latest;

  if (kind === 'webhook') {
    // Chat services show `text`.
    const text = [`${subject}: ${cause}`, link].filter(Boolean).join(' ');
    const body = {
      id,
      event: on,
      time: new Date(at),
      owner,
      flow,
      run,
      date,
      task,
      item,
      job,
      cause,
      output: lastLines,
      link,
      text,
    };
    return callWebhook(site.console.webhooks, address, JSON.stringify(body), id);
  }
  const facts = {
    Flow: `${flow} of ${owner}`,
    Date: date,
    Run: run,
    Task: task,
    Item: item,
    Job: job && formatJobNumber(job),
    Cause: cause,
    Link: link,
  };
  const lines = Object.entries(facts).flatMap(([name, value]) =>
    value === undefined ? [] : `${`${name}:`.padEnd(7)}${value}`,
  );
  if (lastLines.length > 0)
    lines.push('', 'The last lines of its output:', ...lastLines.map((line) => `  ${line}`));
  return sendMail(site.flows.mail, address, { id, subject, text: `${lines.join('\n')}\n` });
}

async function tryOnce(parts: Parts, delivery: Delivery): Promise<void> {
  const { id, notice, failures } = delivery;
  const { deliveries } = parts.store.scripts;
  const cause = await deliver(parts, delivery).then(() => undefined, messageOf);
  if (cause === undefined) {
    await deliveries({ settled: { id, errands: [] } });
    return;
  }

  const now = parts.clock.now();
  const isGivenUp = failures > 0 && now - notice.at > retry.givenUpAfterMs;
  const lines = [flowMessages.undelivered(delivery, cause, isGivenUp)];
  const alert: ErrandRow = { kind: 'console', user: notice.owner, at: now, level: 'ACTION', lines };
  const again = {
    record: JSON.stringify({ ...delivery, failures: failures + 1 }),
    nextAt: now + Math.min(retry.firstMs * 2 ** failures, retry.longestMs),
  };
  await deliveries({
    settled: { id, errands: asText(failures === 0 || isGivenUp ? [alert] : []), ...(!isGivenUp && again) },
  });
}

/** Tries the notices that are due, and gives when the next one is. */
export async function deliverDue(parts: Parts): Promise<number> {
  const { records, nextAt = Infinity } = await parts.store.scripts.deliveries(claim);
  await Promise.all(records.map((text) => tryOnce(parts, deliveryRecord.parse(JSON.parse(text)))));
  return records.length > 0 ? 0 : nextAt;
}
