// What the editor keeps in Redis. Names are checked before they become keys.
//   libraries                    sorted set of the libraries' names
//   library:LIB                  a library record
//   members:LIB                  sorted set of LIB.SUB.NAME.TYPE
//   member:LIB.SUB.NAME.TYPE     a member record
//   content:ID                   hash: `references`, and `deflated` bytes or the `chunks` in JetStream
//   garbage                      sorted set of the contents that nothing refers to, by when they may go
import { z } from 'zod';
import { fullName, libraryOf, type MemberName } from '../../../lib/librarian/names.ts';

export const storeFormat = 1;

/** From the least to the most. */
export const levels = ['NULL', 'EXEC', 'LIST', 'EDIT', 'DEF'] as const;
export type Level = (typeof levels)[number];

export const libraryRecord = z.object({
  name: z.string(),
  owner: z.string(),
  createdAt: z.number(),
  sublibraries: z.array(z.string()),
  /** By user, or `*`. */
  grants: z.record(z.string(), z.enum(levels)),
});
export type LibraryRecord = z.infer<typeof libraryRecord>;

const memberName = z.object({ sublibrary: z.string(), name: z.string(), type: z.string() });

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
});
export type Revision = z.infer<typeof revisionRecord>;

/** A member at one revision. */
export const versionRecord = z.object({ name: memberName, revision: revisionRecord });
export type Version = z.infer<typeof versionRecord>;

/** `earlier` is newest first. */
export const memberRecord = versionRecord.extend({ earlier: z.array(revisionRecord) });
export type MemberRecord = z.infer<typeof memberRecord>;

export const eventRow = z.object({
  type: z.enum(['DEFINED', 'DROPPED', 'GRANTED', 'SAVED', 'MOVED', 'DELETED']),
  at: z.number(),
  actor: z.string(),
  place: z.string(),
  version: versionRecord.optional(),
  source: memberName.optional(),
  grant: z.object({ user: z.string(), level: z.enum(levels).optional() }).optional(),
  trace: z.object({ traceparent: z.string(), tracestate: z.string().optional() }).optional(),
});
export type EventRow = z.infer<typeof eventRow>;

export const libraryIndex = 'libraries';
export const libraryKey = (place: string): string => `library:${libraryOf(place)}`;
export const memberIndex = (place: string): string => `members:${libraryOf(place)}`;
export const memberKey = (name: MemberName): string => `member:${fullName(name)}`;
