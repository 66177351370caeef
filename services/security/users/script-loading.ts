/** Every script of the service runs after users.lua, which has the steps that they share. */
import { z } from 'zod';
import type { Store } from '../../../lib/platform/store/store.ts';
import { fault, refusalFor } from './faults.ts';

export function scriptFiles(file: URL): URL[] {
  return [new URL('./scripts/users.lua', import.meta.url), file];
}

/** A script that has users.lua's steps. It acts on the named user, and its faults become refusals. */
export function userScript<Input, Result>(
  store: Store,
  file: URL,
  result: z.ZodType<Result>,
): (user: string, input: Input) => Promise<Result> {
  const run = store.script<Input, unknown>(scriptFiles(file), z.unknown());
  return async (user, input) => {
    const answer = await run(input);
    const refused = fault.safeParse(answer);
    if (refused.success) throw refusalFor(refused.data.fault, user);
    return result.parse(answer);
  };
}
