import { LibraryEvent, LibraryEventType } from '../../lib/contracts/gen/opsframe/editor/v1/events.ts';
import {
  AccessLevel,
  Grant,
  type Library,
  type Member,
} from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { editorSubject } from '../../lib/contracts/subjects.ts';
import { columnsText } from '../../lib/editing/columns.ts';
import type { Principal } from '../../lib/platform/auth/principal.ts';
import type { Outgoing } from '../../lib/platform/bus/publisher.ts';
import type { OutboxRow } from '../../lib/platform/store/relay.ts';
import { hasLevel, levelOf } from './libraries/access.ts';
import type { EventRow, LibraryRecord, MemberRecord, Version } from './libraries/records.ts';
import type { Caller } from './store/transaction.ts';

const timeOf = (at: number | undefined): Date | undefined => (at === undefined ? undefined : new Date(at));

export function libraryMessage(principal: Principal, library: LibraryRecord): Library {
  const grants = hasLevel(principal, library, 'DEFS') ? Object.entries(library.grants) : [];
  return {
    name: library.name,
    owner: library.owner,
    sublibraries: library.sublibraries,
    grants: grants.map(([user, level]) => ({
      user,
      level: AccessLevel[level],
      createTime: timeOf(library.grantTimes?.[user]?.createdAt),
      updateTime: timeOf(library.grantTimes?.[user]?.updatedAt),
    })),
    title: library.title ?? '',
    master: library.master ?? false,
    updateTime: timeOf(library.updatedAt),
    access: AccessLevel[levelOf(principal, library)],
    createTime: new Date(library.createdAt),
  };
}

export function memberMessage({
  name,
  revision,
  settings,
  password,
  checkout,
  origin,
}: Version & Partial<MemberRecord>): Member {
  const { number, etag, sizeBytes, sha256, user, at, fileName, hasData, lines } = revision;
  return {
    name,
    revision: number,
    etag,
    sizeBytes,
    sha256,
    updateUser: user,
    updateTime: new Date(at),
    fileName,
    hasData,
    lines,
    settings: settings && {
      ...settings,
      zone: columnsText(settings.zone),
      sequence: columnsText(settings.sequence),
    },
    hasPassword: settings && Boolean(password),
    origin,
    checkout: checkout && { user: checkout.user, time: new Date(checkout.at), copy: checkout.copy },
  };
}

export function outgoingEvent({ id, row }: OutboxRow<EventRow>): Outgoing {
  const { type, at, actor, place, version, source, grant, trace } = row;
  const event: LibraryEvent = {
    id,
    type: LibraryEventType[type],
    time: new Date(at),
    actor,
    place,
    member: version && memberMessage(version),
    source,
    grant: grant && Grant.create({ user: grant.user, level: AccessLevel[grant.level ?? 'UNSPECIFIED'] }),
  };
  return { id, subject: editorSubject(type), data: LibraryEvent.encode(event).finish(), trace };
}

/** A request's password goes with its caller. */
export function callerOf({ principal, trace }: Caller, password: string | undefined): Caller {
  return { principal, trace, password };
}
