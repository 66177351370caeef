import { explain } from '../../../lib/automation/actions/explain.ts';
import type { ActionStatus } from '../../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import type { ConsoleParts } from '../parts.ts';
import { fieldOf } from './directory.ts';
import { ownerOf } from './entry-owners.ts';

type Parts = Pick<ConsoleParts, 'store' | 'files'>;

/** Without a name, of the file in force. */
export async function listActions(
  { files, store }: Parts,
  principal: Principal,
  name: string,
): Promise<ActionStatus[]> {
  const file = await files.get(principal, 'MSG', name);
  const hits = await store.run((redis) => redis.hgetall(`${store.prefix}hits:${fieldOf(file)}`));
  return file.actions.map((action) => {
    const last = hits[`${action.name} last`];
    return {
      name: action.name,
      owner: ownerOf(file, action.name),
      disabled: action.disabled,
      explanation: explain(action),
      hits: Number(hits[`${action.name} count`] ?? 0),
      lastHitTime: last ? new Date(Number(last)) : undefined,
    };
  });
}
