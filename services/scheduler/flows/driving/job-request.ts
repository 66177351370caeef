/** The job that does a unit's work. */
import { createHash } from 'node:crypto';
import type { JobSpec } from '../../../../lib/contracts/gen/opsframe/job/v1/job.ts';
import { SubmitRequest } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { Task } from '../../../../lib/flow/flow.ts';
import { shortNameOf } from '../../../../lib/jcl/index.ts';
import { titleLengthMax } from '../../../../lib/job/spec.ts';
import type { Run } from '../engine/run.ts';
import { labelOf } from '../engine/telling.ts';
import { filledIn } from '../engine/values.ts';

export const originPrefix = 'flow:';

/** Without pipefail, `unload | gzip` succeeds although unload has failed. Not every sh has it, and bash then stands in. */
const withPipefail = [
  'if (set -o pipefail) 2>/dev/null; then exec /bin/sh -e -o pipefail -c "$1" "$0"; fi',
  'exec bash --posix -O xpg_echo -e -o pipefail -c "$1" "$0"',
].join('\n');

function commandOf({ name, text, shell }: Task): string[] {
  if (shell !== undefined) return [shell, '-c', text];
  const hasPipe = /(?<!\|)\|(?!\|)/.test(text);
  return hasPipe ? ['/bin/sh', '-c', withPipefail, name, text] : ['/bin/sh', '-e', '-c', text, name];
}

/** The run and the unit that a job's origin names. Anyone can give a job any origin, so it is only a hint. */
export function placeOfOrigin(origin: string): { id: number; key: string } | undefined {
  const [, id, key] = /^flow:(\d{1,15}):(.+)$/.exec(origin) ?? [];
  return key === undefined ? undefined : { id: Number(id), key };
}

function variablesOf(run: Run, key: string): Record<string, string> {
  const { id, flow, params } = run.head;
  const { item } = run.unit(key);
  return {
    OPSFRAME_FLOW: flow,
    OPSFRAME_RUN: String(id),
    OPSFRAME_TASK: run.task(key).name,
    ...(item !== undefined && { OPSFRAME_ITEM: item }),
    ...Object.fromEntries(
      Object.entries(params).map(([name, value]) => [`OPSFRAME_PARAM_${name.toUpperCase()}`, value]),
    ),
  };
}

/** Its request id is the same whenever this attempt is submitted. Throws TaskFault. */
export function jobRequest(run: Run, key: string, deck: Buffer | undefined): SubmitRequest {
  const { id, nonce, flow, date, slotAt } = run.head;
  const task = run.task(key);
  const { generation, attempt } = run.unit(key);
  const env = Object.entries(task.spec.env).map(([name, text]) => [name, filledIn(run, key, text)] as const);
  const symbols = deck
    ? env.filter(([, value]) => !/\p{C}/u.test(value)).map(([name, value]) => [name.toUpperCase(), value])
    : [];

  const spec: JobSpec = {
    ...task.spec,
    work: deck ? { $case: 'deck', value: deck } : { $case: 'command', value: { arguments: commandOf(task) } },
    title: `${flow}/${labelOf(run, key)}`.slice(0, titleLengthMax).replace(/\p{C}/gu, ''),
    labels: { ...task.spec.labels, flow, run: String(id), task: task.name },
    env: { ...Object.fromEntries(env), ...variablesOf(run, key) },
    symbols: Object.fromEntries(symbols),
    businessDate: date,
    slotTime: new Date(slotAt),
  };
  const requestId = createHash('sha256')
    .update([id, nonce, key, generation, attempt].join('\n'))
    .digest('base64url');
  return SubmitRequest.create({
    requestId,
    spec,
    name: shortNameOf(task.name),
    origin: `${originPrefix}${id}:${key}`,
  });
}
