/** The contracts' requests as the spool's values. */
import type {
  ListJobsRequest,
  Selection as SelectionMessage,
  SubmitRequest,
  SubmitStreamRequest,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import {
  type Attributes,
  type Disposition as DispositionCode,
  JobState,
  Queue,
} from '../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { Refusal } from '../../lib/platform/refusal.ts';
import { readTrace, type Trace } from '../../lib/platform/trace.ts';
import { dispositionCodes } from './encoding.ts';
import { checkedClass, type GivenAttributes, wrongValue } from './queue/attributes.ts';
import { requireDeckFits } from './queue/deck-jobs.ts';
import type { JobFilter } from './queue/jobs.ts';
import type { Selection } from './queue/selection.ts';
import type { Submission } from './queue/submission.ts';
import { type Disposition, dispositions, jobRecord, queueNames } from './store/records.ts';

export function dispositionFrom(code: DispositionCode): Disposition {
  const letter = dispositions.find((candidate) => dispositionCodes[candidate] === code);
  if (!letter) throw wrongValue('a disposition', code, 'use a value of Disposition other than UNSPECIFIED');
  return letter;
}

export function attributesFrom(attributes?: Attributes): GivenAttributes {
  const { disposition, destination, system, ...plain } = attributes ?? {};
  return {
    ...plain,
    disposition: disposition === undefined ? undefined : dispositionFrom(disposition),
    node: destination?.node,
    toUser: destination?.user,
    requiredSystem: system,
  };
}

export function selectionFrom(selection: SelectionMessage | undefined): Selection {
  const queue = queueNames.find((name) => Queue[name] === selection?.queue);
  if (!selection || !queue) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      `The selection names no queue. Give one of ${queueNames.join(', ')}.`,
    );
  }
  return {
    queue,
    name: selection.name.toUpperCase() || undefined,
    number: selection.number || undefined,
    segment: selection.segment || undefined,
    class: selection.class ? checkedClass(selection.class) : undefined,
    dispositions: selection.dispositions.length > 0 ? selection.dispositions.map(dispositionFrom) : undefined,
    priority: selection.priority,
    owner: selection.owner.toUpperCase() || undefined,
    form: selection.form?.toUpperCase(),
    user: selection.user || undefined,
    node: selection.node.toUpperCase() || undefined,
    since: selection.sinceTime?.getTime(),
    before: selection.beforeTime?.getTime(),
  };
}

export function jobFilterFrom({ name, owner, state }: ListJobsRequest): JobFilter {
  return {
    name: name.toUpperCase() || undefined,
    owner: owner.toUpperCase() || undefined,
    state: jobRecord.shape.state.options.find((known) => JobState[known] === state),
  };
}

export function submissionFrom(request: SubmitRequest, trace: Trace | undefined): Submission {
  const { source } = request;
  if (!source)
    throw new Refusal('INVALID_ARGUMENT', 'The request holds nothing to run. Give a deck or a command.');
  return {
    requestId: request.requestId,
    source:
      source.$case === 'deck'
        ? { kind: 'deck', bytes: source.value }
        : { kind: 'command', arguments: source.value.arguments },
    name: request.name || undefined,
    attributes: attributesFrom(request.attributes),
    limits: request.limits,
    system: request.system || undefined,
    origin: request.origin || undefined,
    validateOnly: request.validateOnly,
    original: request.original,
    trace: readTrace((name) => (name === 'traceparent' ? request.traceparent : undefined)) ?? trace,
  };
}

/** Joins the parts of a streamed submission, and refuses it as soon as it is too large. */
export async function joinParts(parts: AsyncIterable<SubmitStreamRequest>): Promise<SubmitRequest> {
  let first: SubmitRequest | undefined;
  const pieces: Buffer[] = [];
  let bytes = 0;

  for await (const { part, last } of parts) {
    first ??= part;
    if (part?.source?.$case === 'deck' && part.source.value.length > 0) {
      bytes += part.source.value.length;
      requireDeckFits(bytes);
      pieces.push(part.source.value);
    }
    if (last && first) {
      return bytes > 0 ? { ...first, source: { $case: 'deck', value: Buffer.concat(pieces) } } : first;
    }
  }
  throw new Refusal(
    'INVALID_ARGUMENT',
    'The stream ended before a message with `last`, so nothing was queued.',
  );
}
