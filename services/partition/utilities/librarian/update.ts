import { putMember } from '../../../../lib/client/library-calls.ts';
import { fullName } from '../../../../lib/members/names.ts';
import { isRefusal } from '../../../../lib/platform/refusal.ts';
import { encodeLike } from '../../../../lib/text/encode.ts';
import { linesOf } from '../../../../lib/text/lines.ts';
import { asUser } from '../../library/context.ts';
import type { CommandOf } from './language/commands.ts';
import { updated } from './language/updating.ts';
import { type LibrarianRun, requireText } from './run.ts';

/** Makes one new revision, unless someone has changed the member since it was read. */
export async function update(run: LibrarianRun, command: CommandOf<'update'>): Promise<void> {
  const { sublibrary, member, save } = command;
  const { editor } = run.step;
  const name = { sublibrary, ...member };
  const [old] = await run.members(sublibrary, member);
  if (!old) return run.tell('failed', `${fullName(name)} does not exist. Catalog it first.`);

  const before = await run.bytesOf(old);
  const cards = linesOf(requireText(before, fullName(name)));
  const bytes = encodeLike(before, updated(cards, command));
  if (save) {
    const target = { sublibrary, ...save };
    const request = { requestId: '', source: name, target, replace: false, move: false };
    try {
      await editor.copyMember(request, await asUser(run.step));
    } catch (error) {
      if (!isRefusal(error, 'ALREADY_EXISTS')) throw error;
      return run.tell(
        'failed',
        `${fullName(target)} exists, so nothing is updated. Save under another name.`,
      );
    }
  }

  const header = { name, sizeBytes: bytes.length, replace: true, hasData: old.hasData, etag: old.etag };
  const stored = await putMember(editor, header, () => [bytes], await asUser(run.step));
  await run.tell('done', `${fullName(name)} UPDATED, REVISION ${stored.member?.revision}`);
}
