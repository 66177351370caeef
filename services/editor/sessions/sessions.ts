// Starting, saving and ending sessions.
import { randomUUID } from 'node:crypto';
import { withMarks } from '../../../lib/editing/audit.ts';
import { linesOf } from '../../../lib/editing/text.ts';
import { fullName, type MemberName } from '../../../lib/librarian/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import { encodeLike } from '../../../lib/text/encode.ts';
import { inlineBytesMax } from '../libraries/contents.ts';
import { requireText, revisionAt } from '../libraries/history.ts';
import { lockMember, releaseLock } from '../libraries/locks.ts';
import { type Draft, openMember, putMember } from '../libraries/members.ts';
import { type MemberRecord, memberKey, memberRecord, settingsRecord } from '../libraries/records.ts';
import type { Session, WorkspaceRecord } from './records.ts';
import type { Terminal } from './terminal.ts';
import { textOn } from './workspace.ts';

export function inGroup({ sessions }: WorkspaceRecord, group: string): Session[] {
  return sessions.filter((session) => session.group === group);
}

export function turnTo(record: WorkspaceRecord, { id, group }: Session): void {
  record.group = group;
  record.current[group] = id;
}

function remove(record: WorkspaceRecord, { id, group }: Session): void {
  const index = inGroup(record, group).findIndex((each) => each.id === id);
  record.sessions = record.sessions.filter((each) => each.id !== id);
  if (record.current[group] === id)
    record.current[group] = inGroup(record, group)[Math.max(index - 1, 0)]?.id ?? '';
}

/** Scripts seldom end what they list, so at the limit the oldest such session of an earlier script gives way. */
function add({ parts }: Terminal, record: WorkspaceRecord, session: Session): void {
  const { sessionsMax } = parts.user;
  if (record.sessions.length >= sessionsMax) {
    const spare = record.sessions.find(
      ({ kind, script }) => kind !== 'EDIT' && script && script !== parts.callId,
    );
    if (!spare)
      throw new Refusal(
        'RESOURCE_EXHAUSTED',
        `You have ${sessionsMax} sessions, which is the limit. END some; SESSIONS lists them.`,
      );
    remove(record, spare);
  }
  record.sessions.push(session);
  turnTo(record, session);
}

function newSession(
  { record, parts }: Terminal,
  kind: Session['kind'],
  title: string,
  subject: string,
): Session {
  const script = parts.person ? undefined : parts.callId;
  const settings = settingsRecord.parse({});
  return {
    id: randomUUID(),
    group: record.group,
    kind,
    title,
    subject,
    text: textOn(),
    line: 0,
    column: 1,
    settings,
    script,
  };
}

function basedOn({
  name,
  revision,
  settings,
}: Pick<MemberRecord, 'name' | 'revision' | 'settings'>): Pick<Session, 'text' | 'member' | 'settings'> {
  const { etag, fileName, hasData } = revision;
  return { text: textOn(revision), member: { name, etag, fileName, hasData }, settings };
}

/** Shows lines in a session. It takes the place of an earlier display of the same title. */
export async function display(
  terminal: Terminal,
  title: string,
  lines: readonly string[],
  more: Partial<Pick<Session, 'kind' | 'subject' | 'keys' | 'line'>> = {},
): Promise<undefined> {
  const { record, workspace } = terminal;
  terminal.requireSize(lines.length);
  const session = { ...newSession(terminal, 'DISPLAY', title.slice(0, 100), 'DISPLAY'), ...more };
  const insert = lines.map((line) => line.replace(/[\0\r\n]/g, ' '));
  await workspace.take(session.text, { kind: 'fill', splices: [{ at: 0, remove: 0, insert }] });

  const earlier = inGroup(record, record.group).find((each) => each.title === session.title && !each.member);
  if (earlier) {
    remove(record, earlier);
    workspace.forget(earlier.text);
  }
  add(terminal, record, session);
  terminal.shows = 'all';
}

/** `revision` 0 is the present one. */
export async function listMember(
  terminal: Terminal,
  kind: 'LIST' | 'DISPLAY',
  verb: string,
  name: MemberName,
  number: number,
): Promise<undefined> {
  const { store } = terminal.editor;
  const { member } = await openMember(store, terminal.caller, name, 'LIST');
  const revision = await revisionAt(store, member, number);
  requireText({ name, revision });
  terminal.requireSize(revision.lines ?? 0);
  const title = `${verb} ${fullName(name)}${number ? `,${number}` : ''}`;
  add(terminal, terminal.record, {
    ...newSession(terminal, kind, title, kind === 'LIST' ? 'MEMBER' : 'DISPLAY'),
    ...basedOn({ ...member, revision }),
  });
  terminal.shows = 'all';
}

export function editSessionOf({ sessions }: WorkspaceRecord, name: MemberName): Session | undefined {
  return sessions.find(
    ({ kind, member }) => kind === 'EDIT' && member && fullName(member.name) === fullName(name),
  );
}

export async function editMember(
  terminal: Terminal,
  verb: string,
  name: MemberName,
): Promise<string | undefined> {
  terminal.shows = 'page';
  const open = editSessionOf(terminal.record, name);
  if (open) {
    turnTo(terminal.record, open);
    await terminal.loadCurrent();
    if (terminal.isChanged)
      return `${fullName(name)} has changes from before that are not saved. UNDO * drops them.`;
  }

  const session = open ?? newSession(terminal, 'EDIT', `${verb} ${fullName(name)}`, 'MEMBER');
  await terminal.commit(async (transaction, record) => {
    const member = await lockMember(transaction, name, { id: session.id, terminal: terminal.workspace.name });
    requireText(member);
    terminal.requireSize(member.revision.lines ?? 0);
    const fresh = { ...session, ...basedOn(member), line: 0 };
    if (open) record.sessions = record.sessions.map((each) => (each.id === open.id ? fresh : each));
    else add(terminal, record, fresh);
  });
  return undefined;
}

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
    remove(terminal.record, session);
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
      remove(record, session);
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
