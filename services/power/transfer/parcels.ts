/** An entry with its data, as it travels to another node or into an offload file. */

import { ParcelHeader, type ParcelPart } from '../../../lib/contracts/gen/opsframe/power/v1/operations.ts';
import { type Entry, Queue } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requestKey } from '../../../lib/platform/store/request-key.ts';
import { dispositionFrom } from '../decoding.ts';
import { entryMessage, specOf } from '../encoding.ts';
import { readSegment } from '../output/segments.ts';
import type { Power } from '../power.ts';
import { checkedNode } from '../queue/attributes.ts';
import { requireDeckFits } from '../queue/deck-jobs.ts';
import type { Spool } from '../queue/spool.ts';
import { submittingFor } from '../queue/submission.ts';
import { contents, type EntryRecord } from '../store/records.ts';

const noData = Buffer.alloc(0);

export function cutShort(): Refusal {
  return new Refusal('INVALID_ARGUMENT', 'The entry is cut short: it lacks its header or its last part.');
}

/** `changes` makes the entry into what its receiver is to get. */
export async function* pack(
  spool: Spool,
  entry: EntryRecord,
  changes: Partial<EntryRecord>,
): AsyncGenerator<ParcelPart> {
  const { store, blobs, clock } = spool;
  const job = await store.job(entry.number);
  const source = entry.queue === 'RDR' ? await store.source(entry.number) : undefined;
  if (!job || (entry.queue === 'RDR' && !source))
    throw new Refusal('ABORTED', 'The entry was deleted while it was being read.');

  const header = ParcelHeader.create({
    entry: { ...entryMessage({ ...entry, ...changes }), queue: Queue[entry.queue] },
    command: source?.kind === 'command' ? { arguments: source.arguments } : undefined,
    limits: job.limits,
    spec: specOf(source),
    hostRight: job.hostRight,
    linesPerPage: entry.linesPerPage,
    packTime: new Date(clock.now()),
  });
  const part = (data: Buffer): ParcelPart => ({ header: undefined, data, last: false });

  yield { header, data: noData, last: false };
  if (source?.kind === 'deck') yield part(Buffer.from(source.text));
  for (const chunk of source?.kind === 'stored' ? source.chunks : []) yield part(await blobs.read(chunk));
  if (!source) for await (const data of readSegment(spool, entry)) yield part(data);
  yield { header: undefined, data: noData, last: true };
}

/** The data of the parcel whose header has just been taken from `parts`. */
export async function* dataOf(parts: AsyncIterator<ParcelPart>): AsyncGenerator<Buffer> {
  for (;;) {
    const { done, value } = await parts.next();
    if (done || value.header) throw cutShort();
    yield value.data;
    if (value.last) return;
  }
}

/** A parcel's entry in the spool's own terms, for a selection to judge. */
export function recordOf(entry: Entry | undefined): EntryRecord {
  const queue = contents.find((name) => Queue[name] === entry?.queue);
  if (!entry || !queue) throw cutShort();
  return {
    ...entry,
    queue,
    disposition: dispositionFrom(entry.disposition),
    createdAt: entry.createTime?.getTime() ?? 0,
    node: entry.destination?.node || undefined,
    toUser: entry.destination?.user || undefined,
    fromNode: entry.source?.node || undefined,
    fromUser: entry.source?.user.slice(0, 16) || undefined,
  };
}

/** Adds a parcel's entry to this spool under a new number, which it returns. */
export async function unpack(
  { submissions, listings }: Power,
  principal: Principal,
  { requestId, owner }: { requestId: string; owner: string },
  header: ParcelHeader,
  data: AsyncIterable<Buffer>,
): Promise<number> {
  const entry = recordOf(header.entry);
  const { queue, name, node = '', toUser, fromUser, createdAt } = entry;
  const fromNode = checkedNode(entry.fromNode ?? '', '') || undefined;
  // Nobody here has judged an interrupted entry, so it waits for a release.
  const disposition = entry.disposition === 'X' ? 'H' : entry.disposition;
  const attributes = {
    class: entry.class,
    priority: entry.priority,
    disposition,
    user: entry.user,
    node,
    toUser,
  };

  if (queue !== 'RDR') {
    const { form, copies } = entry;
    const output = {
      queue,
      name,
      owner,
      fromNode,
      fromUser,
      createdAt: createdAt || undefined,
      linesPerPage: header.linesPerPage,
    };
    const request = requestKey(principal, 'unpack', requestId);
    return listings.add(
      request,
      { ...output, attributes: { ...attributes, form, copies: copies || 1 } },
      data,
      true,
    );
  }

  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of data) {
    bytes += piece.length;
    requireDeckFits(bytes);
    pieces.push(piece);
  }
  const { jobs } = await submissions.submit(submittingFor(principal, header.hostRight), {
    requestId,
    source: header.command
      ? { kind: 'command', arguments: header.command.arguments }
      : { kind: 'deck', bytes: Buffer.concat(pieces) },
    name,
    // A job from this spool that was not waiting for a time does not start to now.
    attributes: {
      ...attributes,
      requiredSystem: entry.requiredSystem || undefined,
      clearDue: entry.fromNode === undefined && node === '' && !header.entry?.dueTime,
    },
    limits: header.limits,
    spec: header.spec,
    parcel: { from: { node: fromNode, user: fromUser }, owner },
  });
  return jobs[0]?.number ?? 0;
}
