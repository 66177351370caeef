import { deckParts } from '../../lib/client/deck-parts.ts';
import { SubmitRequest, type SubmittedJob } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import type { CallOptions } from '../../lib/platform/rpc/client.ts';
import type { Backends } from './backends.ts';

export async function submitText(
  { power }: Backends,
  text: string,
  given: Partial<SubmitRequest>,
  calling: CallOptions,
): Promise<SubmittedJob[]> {
  const request = SubmitRequest.create(given);
  return (await power.submitStream(() => deckParts(request, Buffer.from(text)), calling)).jobs;
}
