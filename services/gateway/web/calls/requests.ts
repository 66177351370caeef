import { z } from 'zod';
import { RequestForms } from '../../request-forms.ts';
import { type Calls, call } from './call.ts';

const named = z.object({ owner: z.string(), name: z.string() });
const form = named.extend({
  isExec: z.boolean(),
  work: z.string().max(65_536),
  options: z.string().max(4096),
});

export const requestCalls: Calls<'readRequest' | 'previewRequest' | 'saveRequest'> = {
  readRequest: call(named, ({ owner, name }, { backends, calling }) =>
    new RequestForms(backends, calling).read(owner, name),
  ),
  previewRequest: call(form, async (given, { backends, calling }) => {
    const { meaning = '', nextTimes = [] } = (await new RequestForms(backends, calling).preview(given)) ?? {};
    return { meaning, nextTimes };
  }),
  saveRequest: call(
    form.extend({ requestId: z.string(), isNew: z.boolean() }),
    async (given, { backends, calling }) => {
      await new RequestForms(backends, calling).save(given, given.requestId, given.isNew);
      return {};
    },
  ),
};
