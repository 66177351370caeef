import { z } from 'zod';
import { Attributes, Disposition } from '../../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { submitText } from '../../decks.ts';
import { firstLineOfPage, linesOf } from '../../listings.ts';
import { type Calls, call } from './call.ts';

const place = z.int().positive();

export const jobCalls: Calls<'submitDeck' | 'readLines' | 'findPage'> = {
  submitDeck: call(
    z.object({ requestId: z.string(), text: z.string(), hold: z.boolean() }),
    async ({ requestId, text, hold }, { backends, calling }) => {
      const attributes = Attributes.create({ disposition: hold ? Disposition.HOLD : undefined });
      return { jobs: await submitText(backends, text, { requestId, attributes }, calling) };
    },
  ),
  readLines: call(
    z.object({ number: place, first: place, count: place.max(1000) }),
    async ({ number, first, count }, { backends, calling }) => ({
      lines: await linesOf(backends, { number }, first, count, calling),
    }),
  ),
  findPage: call(
    z.object({ number: place, page: place }),
    async ({ number, page }, { backends, calling }) => ({
      line: await firstLineOfPage(backends, { number }, page, calling),
    }),
  ),
};
