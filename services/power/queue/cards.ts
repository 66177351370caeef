/** A job's deck, for those who may see the job. */

import { withoutPassword } from '../../../lib/jcl/problems.ts';
import { mayAccess, type Principal } from '../../../lib/platform/auth/principal.ts';
import { requireInQueue } from '../../../lib/platform/auth/scope.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { shellWord } from '../../../lib/text/quoting.ts';
import type { Jobs } from './jobs.ts';
import type { Spool } from './spool.ts';

function shellLine(words: readonly string[]): string {
  const [program, option, line, ...rest] = words;
  if (program === '/bin/sh' && option === '-c' && line && rest.length === 0) return line;
  return words.map(shellWord).join(' ');
}

/** The passwords of ID and SLI statements are hidden. */
export async function readCards(
  spool: Spool,
  jobs: Jobs,
  principal: Principal,
  number: number,
): Promise<Buffer> {
  const job = await jobs.get(principal, number);
  requireInQueue(principal, 'EDIT', { ...job, queue: 'RDR' });
  const source = mayAccess(principal, job.owner) ? await spool.store.source(number) : undefined;
  if (!source)
    throw new Refusal(
      'NOT_FOUND',
      `The deck of job ${number} is no longer kept. D RDR lists those that are.`,
    );
  if (source.kind === 'command') return Buffer.from(`${shellLine(source.arguments)}\n`);

  const pieces: Buffer[] = [];
  for (const chunk of source.kind === 'stored' ? source.chunks : [])
    pieces.push(await spool.blobs.read(chunk));
  const text = source.kind === 'deck' ? source.text : Buffer.concat(pieces).toString();
  return Buffer.from(
    text.replace(/^(?:(?:\/\/)?[ \t]*ID|\*[ \t]+\$\$[ \t]*SLI)[ \t].*(?:\n {15}\S.*)*/gim, withoutPassword),
  );
}
