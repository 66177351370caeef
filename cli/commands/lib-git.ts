// One commit for each kept revision, in the order of their saving, with the paths that `lib get -r` writes.

import {
  allMembers,
  allRevisions,
  memberBytes,
  type NamedMember,
  whole,
} from '../../lib/client/library-calls.ts';
import { checkedPlace, fullName, phaseType } from '../../lib/members/names.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { inTurn } from '../../lib/terminal/long-work.ts';
import { progress, writeBytes } from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import { pathsOf } from '../libraries/paths.ts';
import { openEditor, password } from '../libraries/references.ts';

function data(bytes: Buffer): Buffer {
  return Buffer.concat([Buffer.from(`data ${bytes.length}\n`), bytes, Buffer.from('\n')]);
}

export async function exportGit(given: string, { branch = 'main' }: { branch?: string }): Promise<void> {
  if (!/^\w[\w/-]*$/.test(branch))
    throw new Failure(`'${branch}' is not a branch name. Use letters, digits and _ - /.`);
  const place = checkedPlace(given);
  const editor = await openEditor();
  const commits: { revision: NamedMember; path: string }[] = [];
  for (const [member, path] of pathsOf(place, await allMembers(editor, { place }, retryOverRestart)))
    for (const revision of (await allRevisions(editor, member.name, retryOverRestart)).reverse())
      commits.push({ revision, path });
  commits.sort((one, other) => Number(one.revision.updateTime) - Number(other.revision.updateTime));

  // With this, git refuses a stream that was cut short.
  await writeBytes('feature done\n');
  await inTurn(commits, 'revisions exported', async ({ revision, path }) => {
    const { name, updateUser: user, updateTime } = revision;
    const bytes = await whole(() => memberBytes(editor, revision, { password }));
    const seconds = Math.floor(Number(updateTime) / 1000);
    await writeBytes(`commit refs/heads/${branch}\ncommitter ${user} <> ${seconds} +0000\n`);
    await writeBytes(data(Buffer.from(`${fullName(name)} revision ${revision.revision}\n`)));
    await writeBytes(
      `M ${name.type === phaseType ? 100755 : 100644} inline "${path.replace(/["\\]/g, '\\$&')}"\n`,
    );
    await writeBytes(data(bytes));
  });
  await writeBytes('done\n');
  progress(`${commits.length} revisions of ${place}'s members exported.`);
}
