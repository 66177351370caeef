import { LibraryEvent, LibraryEventType } from '../../lib/contracts/gen/opsframe/editor/v1/events.ts';
import {
  AccessLevel,
  type Library,
  type Member,
} from '../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { editorSubject } from '../../lib/contracts/subjects.ts';
import type { Principal } from '../../lib/platform/auth/principal.ts';
import type { Outgoing } from '../../lib/platform/bus/publisher.ts';
import type { OutboxRow } from '../../lib/platform/store/relay.ts';
import { levelOf, manages } from './libraries/access.ts';
import type { EventRow, LibraryRecord, Version } from './libraries/records.ts';

export function libraryMessage(principal: Principal, library: LibraryRecord): Library {
  const grants = manages(principal, library) ? Object.entries(library.grants) : [];
  return {
    name: library.name,
    owner: library.owner,
    sublibraries: library.sublibraries,
    grants: grants.map(([user, level]) => ({ user, level: AccessLevel[level] })),
    access: AccessLevel[levelOf(principal, library)],
    createTime: new Date(library.createdAt),
  };
}

export function memberMessage({ name, revision }: Version): Member {
  const { number, etag, sizeBytes, sha256, user, at, fileName, hasData } = revision;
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
    grant: grant && { user: grant.user, level: AccessLevel[grant.level ?? 'UNSPECIFIED'] },
  };
  return { id, subject: editorSubject(type), data: LibraryEvent.encode(event).finish(), trace };
}
