import { SubmitRequest } from '../../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { jobTitle } from '../../../../lib/displays/job-number.ts';
import { fullName } from '../../../../lib/members/names.ts';
import { asUser } from '../../library/context.ts';
import type { CommandOf } from './language/commands.ts';
import { withoutDisguise } from './language/stored-jobs.ts';
import { type LibrarianRun, requireText } from './run.ts';

const loadedBytesMax = 3 * 1024 * 1024;

/** DTRIINIT's LOAD: submits a member as the job's user. */
export async function load(run: LibrarianRun, { sublibrary, member }: CommandOf<'load'>): Promise<void> {
  const name = fullName({ sublibrary, ...member });
  const [found] = await run.members(sublibrary, member);
  if (!found) return run.tell('failed', `${name} does not exist. Catalog it first.`);

  const deck = Buffer.from(withoutDisguise(requireText(await run.bytesOf(found), name)));
  if (deck.length > loadedBytesMax)
    return run.tell('failed', `${name} is over ${loadedBytesMax / 2 ** 20} MiB. Include it with * $$ SLI.`);

  const request = SubmitRequest.create({ source: { $case: 'deck', value: deck } });
  const { jobs } = await run.step.runtime.services.power.submit(request, await asUser(run.step));
  for (const job of jobs) await run.tell('done', `${name} LOADED AS ${jobTitle(job)}`);
}
