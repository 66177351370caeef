/** The contracts' requests as the spool's values. */

import type { JobSpec } from '../../lib/contracts/gen/opsframe/job/v1/job.ts';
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
import { merged } from '../../lib/platform/merged.ts';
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
  return merged(plain, {
    disposition: disposition === undefined ? undefined : dispositionFrom(disposition),
    node: destination?.node,
    toUser: destination?.user,
    requiredSystem: system,
  });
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

export function jobFilterFrom({ name, owner, state, conditions }: ListJobsRequest): JobFilter {
  return {
    failed: conditions?.failed,
    since: conditions?.sinceTime?.getTime(),
    labels: conditions?.labels,
    name: name.toUpperCase() || undefined,
    owner: owner.toUpperCase() || undefined,
    state: jobRecord.shape.state.options.find((known) => JobState[known] === state),
  };
}

/** Leaves out what the spool keeps in the job's own records, where an operator can change it. */
function settingsOf(spec: JobSpec): JobSpec {
  return { ...spec, work: undefined, class: undefined, priority: undefined, system: '', limits: undefined };
}

export function submissionFrom(request: SubmitRequest, trace: Trace | undefined): Submission {
  const { spec } = request;
  if (spec?.work && request.source)
    throw new Refusal('INVALID_ARGUMENT', 'The request has both a source and spec.work. Give one.', {
      reason: 'SPEC_INVALID',
      field: 'work',
    });
  const source = spec?.work ?? request.source;
  const attributes = attributesFrom(request.attributes);
  if (!source)
    throw new Refusal('INVALID_ARGUMENT', 'The request holds nothing to run. Give a deck or a command.');
  return {
    requestId: request.requestId,
    source:
      source.$case === 'deck'
        ? { kind: 'deck', bytes: source.value }
        : { kind: 'command', arguments: source.value.arguments },
    name: request.name || undefined,
    attributes: merged(attributes, {
      class: spec?.class ?? attributes.class,
      priority: spec?.priority ?? attributes.priority,
    }),
    limits: spec?.limits ?? request.limits,
    system: spec?.system || request.system || undefined,
    spec: spec && settingsOf(spec),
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
    const work = part?.source ?? part?.spec?.work;
    if (work?.$case === 'deck' && work.value.length > 0) {
      bytes += work.value.length;
      requireDeckFits(bytes);
      pieces.push(work.value);
    }
    if (!last || !first) continue;
    if (bytes === 0) return first;
    const spec = first.spec && { ...first.spec, work: undefined };
    return { ...first, spec, source: { $case: 'deck', value: Buffer.concat(pieces) } };
  }
  throw new Refusal(
    'INVALID_ARGUMENT',
    'The stream ended before a message with `last`, so nothing was queued.',
  );
}
