import { z } from 'zod';
import { Right } from '../../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { WebCalls } from '../../../../lib/contracts/web-calls.ts';
import { type Calls, call } from './call.ts';
import { checkCalls } from './checks.ts';
import { dataSetCalls } from './data-sets.ts';
import { definitionCalls } from './definitions.ts';
import { jobCalls } from './jobs.ts';
import { memberCalls } from './members.ts';
import { requestCalls } from './requests.ts';

export const webCalls: Calls<keyof WebCalls> = {
  whoAmI: call(z.object({}), async (_, { backends, service, visitor, calling }) => {
    // A token that has been revoked is noticed here, and the login behind it made anew.
    await backends.security.getUser({ name: '' }, calling);
    const { user, profile } = visitor.login ?? {};
    const { system, zone } = service.site;
    return {
      user: user?.name ?? '',
      rights: user?.rights.map((right) => Right[right]) ?? [],
      system,
      zone,
      signOnCommand: profile?.signOnCommand ?? '',
    };
  }),
  ...checkCalls,
  ...dataSetCalls,
  ...jobCalls,
  ...memberCalls,
  ...requestCalls,
  ...definitionCalls,
};
