// Saving and ending sessions.
import { withMarks } from '../../../lib/editing/audit.ts';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { encodeLike } from '../../../lib/text/encode.ts';
import { linesOf } from '../../../lib/text/lines.ts';
import { releaseLock } from '../libraries/locks.ts';
import { type Draft, putMember } from '../libraries/members.ts';
import { type MemberRecord, memberKey, memberRecord } from '../libraries/records.ts';
import { inlineBytesMax } from '../store/contents.ts';
import { basedOn, removeSession } from './sessions.ts';
import type { Terminal } from './terminal.ts';

/** The current session's lines as a content, written as its member was. */
async function draftOf(terminal: Terminal, asUtf8: boolean): Promise<Draft> {
  const { text, member, settings } = terminal.session;
  const { contents } = terminal.editor;
  const model = text.base ? await contents.whole(text.base) : Buffer.alloc(0);
  const stamp = settings.stamp ? terminal.timeText().slice(0, 10).replaceAll('-', '') : undefined;
  const lines = withMarks(stamp ? linesOf(decodeText(model).text) : [], terminal.lines, {
    sequence: settings.sequence,
    stamp,
  });

  const bytes = encodeLike(asUtf8 ? Buffer.alloc(0) : model, lines);
  if (bytes.length > inlineBytesMax)
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `A session saves at most ${inlineBytesMax / 2 ** 20} MiB. Move some lines to another member.`,
    );
  const content = await contents.write([bytes], bytes.length);
  if (content.lines !== lines.length)
    throw new Refusal(
      'FAILED_PRECONDITION',
      'These lines would not be read back as they are. Remove any control characters, or use SAVE UTF8.',
    );
  return { ...content, fileName: member?.fileName ?? '', hasData: member?.hasData ?? false };
}

function savedText({ name, revision, unchanged }: MemberRecord & { unchanged: boolean }): string {
  return `${fullName(name)} ${unchanged ? 'is unchanged at' : 'is saved as'} revision ${revision.number}`;
}

export async function saveAs(
  terminal: Terminal,
  name: MemberName,
  options: { replace: boolean; asUtf8: boolean },
): Promise<string> {
  const draft = { ...(await draftOf(terminal, options.asUtf8)), fileName: '' };
  const destination = { name, replace: options.replace, define: true };
  return savedText(await terminal.commit((transaction) => putMember(transaction, destination, draft)));
}

/** Saves the current session's changes, ends the session, or does both in one step. */
export async function conclude(
  terminal: Terminal,
  { save, end, asUtf8 = false }: { save: boolean; end: boolean; asUtf8?: boolean },
): Promise<string | undefined> {
  const { session } = terminal;
  const { id, member } = session;
  if (end) terminal.shows = undefined;
  if (session.kind !== 'EDIT' || !member) {
    if (save)
      throw new Refusal(
        'FAILED_PRECONDITION',
        'Only an edit session is saved, and this is a list or a display. END it to go back, or SAVE under a new name.',
      );
    removeSession(terminal.record, session);
    return void terminal.workspace.forget(session.text);
  }

  const { name, etag } = member;
  const draft = save && (terminal.isChanged || asUtf8) ? await draftOf(terminal, asUtf8) : undefined;
  return terminal.commit(async (transaction, record) => {
    const stored = draft && (await transaction.load(memberKey(name), memberRecord));
    if (draft && stored?.revision.etag !== etag) {
      throw new Refusal(
        'ABORTED',
        `${fullName(name)} was ${stored ? `changed by ${stored.revision.user}` : 'purged'} after this session read it, so nothing is saved. COMPARE shows the difference, and SAVE with a new name keeps your text.`,
      );
    }
    const saved = draft && (await putMember(transaction, { name, replace: true, etag, lockId: id }, draft));
    if (end) {
      await releaseLock(transaction, name, id);
      removeSession(record, session);
    } else if (saved) {
      record.sessions = record.sessions.map((each) =>
        each.id === id ? { ...each, ...basedOn(saved), settings: each.settings } : each,
      );
    }
    return saved ? savedText(saved) : save ? `${fullName(name)} has no changes to save` : undefined;
  });
}

/** The titles of the edit sessions with changes. */
export async function unsavedTitles({ record, workspace }: Terminal): Promise<string[]> {
  const titles: string[] = [];
  for (const { kind, text, title } of record.sessions)
    if (kind === 'EDIT' && text.steps > 0 && (await workspace.text(text)).undoable > 0) titles.push(title);
  return titles;
}

/** Saves nothing. */
export async function endAll(terminal: Terminal): Promise<void> {
  await terminal.commit(async (transaction, record) => {
    for (const { kind, id, member } of record.sessions)
      if (kind === 'EDIT' && member) await releaseLock(transaction, member.name, id);
    Object.assign(record, { sessions: [], current: {}, group: 'A' });
  });
}
