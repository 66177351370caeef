/** Tells a repeated request id from a new one, and whether the repeat asks for the same thing. */
import { createHash } from 'node:crypto';
import { encodeSettings } from '../../../lib/job/spec.ts';
import type { Submitted } from '../store/script-types.ts';
import type { Submission } from './submission.ts';

export interface SubmitAnswer {
  readonly jobs: { name: string; number: number }[];
  readonly repeat?: { contentDiffers: boolean } | undefined;
}

/** A short hash of what a submission asks for. It is kept for seven days with every answer, and guards no right. */
export function digestOf({ source, name, attributes, limits, system, spec }: Submission): string {
  return createHash('sha1')
    .update(source.kind === 'deck' ? source.bytes : JSON.stringify(source.arguments))
    .update(JSON.stringify([name, attributes, limits, system]))
    .update(spec ? encodeSettings(spec) : '')
    .digest('base64url')
    .slice(0, 10);
}

/** `call` is the id that this call gave to submit.lua. Another id in the answer shows that an earlier call queued the jobs. */
export function answerOf(stored: Submitted, call: string | undefined, digest: string): SubmitAnswer {
  const [first] = stored;
  const jobs = stored.map(({ name, number }) => ({ name, number }));
  if (call !== undefined && first?.call === call) return { jobs };
  return { jobs, repeat: { contentDiffers: (first?.digest ?? digest) !== digest } };
}
