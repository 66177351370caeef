import { z } from 'zod';
import { RequestForms } from '../../request-forms.ts';
import { type Calls, call } from './call.ts';

const named = z.object({ owner: z.string(), name: z.string() });
const form = named.extend({
  isExec: z.boolean(),
  work: z.string().max(65_536),
  options: z.string().max(4096),
  etag: z.string().optional(),
  isCancelled: z.boolean().optional(),
  zone: z.string().max(64).optional(),
  calendar: z.string().max(64).optional(),
});

export const requestCalls: Calls<'readRequest' | 'previewRequest' | 'saveRequest'> = {
  readRequest: call(named, ({ owner, name }, { backends, calling }) =>
    new RequestForms(backends, calling).read(owner, name, true),
  ),
  previewRequest: call(form, async (given, { backends, calling }) => {
    const {
      meaning = '',
      nextTimes = [],
      zone = '',
      held = false,
      delayedTime,
    } = (await new RequestForms(backends, calling).preview(given)) ?? {};
    return { meaning, nextTimes, zone, isHeld: held, delayedTime };
  }),
  saveRequest: call(form.extend({ requestId: z.string() }), async (given, { backends, calling }) => {
    await new RequestForms(backends, calling).save(given, given.requestId);
    return {};
  }),
};
