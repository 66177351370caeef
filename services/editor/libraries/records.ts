// What the editor keeps in Redis. Names are checked before they become keys.
//   libraries                    sorted set of the libraries' names
//   library:LIB                  a library record
//   members:LIB                  sorted set of LIB.SUB.NAME.TYPE
//   member:LIB.SUB.NAME.TYPE     a member record
//   revision:MEMBERID:NUMBER     a revision in the archive
//   lock:LIB.SUB.NAME.TYPE       who is editing the member
//   purged:LIB                   sorted set of LIB.SUB.NAME.TYPE.TIME
//   purged:LIB.SUB.NAME.TYPE.TIME  a purged member's record
//   purges                       sorted set of TIME.LIB.SUB.NAME.TYPE
//   content:ID                   hash: `references`, `serial`, and one of: `deflated` bytes, a `delta` from the
//                                content `base`, or the `chunks` in JetStream
//   superseded                   list of the contents that could be deltas of their successors
//   garbage                      sorted set of the contents that nothing refers to, by when they may go
import { z } from 'zod';
import { fullName, libraryOf, type MemberName } from '../../../lib/members/names.ts';
import { traceRecord } from '../../../lib/platform/trace-record.ts';

export const storeFormat = 1;

/** From the least to the most. */
export const levels = ['NULL', 'EXEC', 'LIST', 'EDIT', 'DEF', 'DEFL', 'DEFS'] as const;
export type Level = (typeof levels)[number];

export const libraryRecord = z.object({
  name: z.string(),
  owner: z.string(),
  createdAt: z.number(),
  sublibraries: z.array(z.string()),
  /** By user, or `*`. */
  grants: z.record(z.string(), z.enum(levels)),
  grantTimes: z
    .record(z.string(), z.object({ createdAt: z.number(), updatedAt: z.number().optional() }))
    .optional(),
  title: z.string().optional(),
  master: z.boolean().optional(),
  updatedAt: z.number().optional(),
});
export type LibraryRecord = z.infer<typeof libraryRecord>;

export const memberName = z.object({ sublibrary: z.string(), name: z.string(), type: z.string() });

export const revisionRecord = z.object({
  number: z.number(),
  etag: z.string(),
  /** Contents never change, so revisions and copies share them. */
  content: z.string(),
  sizeBytes: z.number(),
  sha256: z.string(),
  user: z.string(),
  at: z.number(),
  fileName: z.string(),
  hasData: z.boolean(),
  /** Only text has them. */
  lines: z.number().optional(),
  /** It is text, and its ASCII characters are not ASCII bytes. */
  foreign: z.boolean().optional(),
});
export type Revision = z.infer<typeof revisionRecord>;

/** A member at one revision. */
const versionRecord = z.object({ name: memberName, revision: revisionRecord });
export type Version = z.infer<typeof versionRecord>;

export const columnsRecord = z.object({ first: z.number(), last: z.number() });

export const settingsRecord = z.object({
  title: z.string().default(''),
  attribute: z.string().default(''),
  upperCase: z.boolean().default(false),
  zone: columnsRecord.optional(),
  sequence: columnsRecord.optional(),
  findColumn: z.number().default(0),
  audit: z.boolean().default(true),
  stamp: z.boolean().default(false),
  master: z.boolean().default(false),
});
export type Settings = z.infer<typeof settingsRecord>;

export const memberRecord = versionRecord.extend({
  /** The generations, newest first. */
  earlier: z.array(revisionRecord),
  /** Names its archive, and stays when the member is renamed. */
  id: z.string().default(''),
  /** The newest revision in the archive. Older ones may be missing. */
  archived: z.number().default(0),
  created: z.object({ user: z.string(), at: z.number() }).optional(),
  settings: settingsRecord.prefault({}),
  /** Salt and hash. */
  password: z.string().optional(),
  checkout: z.object({ user: z.string(), at: z.number(), copy: memberName }).optional(),
  /** The master from which it was checked out. */
  origin: memberName.optional(),
});
export type MemberRecord = z.infer<typeof memberRecord>;

/** `owner` was the library's, so that a library of the same name does not show it to a stranger. */
export const purgedRecord = z.object({
  member: memberRecord,
  user: z.string(),
  at: z.number(),
  owner: z.string(),
});
export type PurgedRecord = z.infer<typeof purgedRecord>;

/** A session's lock does not expire, since its unsaved work does not. */
export const lockRecord = z.object({
  id: z.string(),
  user: z.string(),
  terminal: z.string().optional(),
  at: z.number(),
  expiresAt: z.number().optional(),
});
export type LockRecord = z.infer<typeof lockRecord>;

export const eventRow = z.object({
  type: z.enum([
    'DEFINED',
    'DROPPED',
    'GRANTED',
    'SAVED',
    'MOVED',
    'DELETED',
    'ALTERED',
    'RESERVED',
    'RELEASED',
  ]),
  at: z.number(),
  actor: z.string(),
  place: z.string(),
  version: versionRecord.optional(),
  source: memberName.optional(),
  grant: z.object({ user: z.string(), level: z.enum(levels).optional() }).optional(),
  trace: traceRecord.optional(),
});
export type EventRow = z.infer<typeof eventRow>;

export const libraryIndex = 'libraries';
export const libraryKey = (place: string): string => `library:${libraryOf(place)}`;
export const memberIndex = (place: string): string => `members:${libraryOf(place)}`;
/** Of an entry of `memberIndex`. */
export const keyOfEntry = (entry: string): string => `member:${entry}`;
export const memberKey = (name: MemberName): string => keyOfEntry(fullName(name));
export const lockKey = (name: MemberName): string => `lock:${fullName(name)}`;
export const archiveKey = (memberId: string, number: number): string => `revision:${memberId}:${number}`;
