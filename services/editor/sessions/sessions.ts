// Starting sessions, and their places in the groups.
import { randomUUID } from 'node:crypto';
import { fullName, type MemberName } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { requireText, revisionAt } from '../libraries/history.ts';
import { lockMember } from '../libraries/locks.ts';
import { openMember } from '../libraries/members.ts';
import { type MemberRecord, settingsRecord } from '../libraries/records.ts';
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

export function removeSession(record: WorkspaceRecord, { id, group }: Session): void {
  const index = inGroup(record, group).findIndex((each) => each.id === id);
  record.sessions = record.sessions.filter((each) => each.id !== id);
  if (record.current[group] === id)
    record.current[group] = inGroup(record, group)[Math.max(index - 1, 0)]?.id ?? '';
}

/** Scripts seldom end what they list, so at the limit the oldest such session of an earlier script gives way. */
function addSession({ parts }: Terminal, record: WorkspaceRecord, session: Session): void {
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
    removeSession(record, spare);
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

export function basedOn({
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
    removeSession(record, earlier);
    workspace.forget(earlier.text);
  }
  addSession(terminal, record, session);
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
  addSession(terminal, terminal.record, {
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
    else addSession(terminal, record, fresh);
  });
  return undefined;
}
