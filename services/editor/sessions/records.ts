// What the editor keeps of each terminal.
//   terminals:USER            sorted set of the user's terminals
//   terminal:USER:TERMINAL    its workspace record
//   busy:USER:TERMINAL        the call that is using it
//   journal:ID                list of the steps that lead from a text's base to its present lines
//   log:USER                  list: $LOG
//   commands                  the site's command table, as NEWCOPY read it

import { z } from 'zod';
import { columnsRecord, memberName, settingsRecord } from '../libraries/records.ts';

/** `base` is a content. `bytes` counts it and the journal. */
const textRecord = z.object({
  id: z.string(),
  base: z.string().optional(),
  steps: z.number(),
  bytes: z.number(),
});
export type TextRecord = z.infer<typeof textRecord>;

const keys = z.record(z.string(), z.string());

const sessionRecord = z.object({
  /** Also that of an edit session's lock. */
  id: z.string(),
  group: z.string(),
  kind: z.enum(['EDIT', 'LIST', 'DISPLAY']),
  title: z.string(),
  /** As in TOP OF MEMBER. */
  subject: z.string(),
  text: textRecord,
  /** The current line. 0 is the top. */
  line: z.number(),
  column: z.number(),
  member: z
    .object({ name: memberName, etag: z.string(), fileName: z.string(), hasData: z.boolean() })
    .optional(),
  settings: settingsRecord,
  keys: keys.optional(),
  pending: z.array(z.object({ line: z.number(), command: z.string() })).optional(),
  /** The call of a script that opened it. */
  script: z.string().optional(),
});
export type Session = z.infer<typeof sessionRecord>;

export const workspaceRecord = z.object({
  /** Changes with each commit. */
  version: z.string(),
  /** A call that has committed a part of its work, and not yet its answer. */
  running: z.string().optional(),
  group: z.string(),
  /** The id of each group's current session. */
  current: z.record(z.string(), z.string()),
  sessions: z.array(sessionRecord),
  stack: textRecord,
  /** The attached sublibrary, and the member that was named last. */
  library: z.string().optional(),
  member: memberName.optional(),
  search: z
    .object({
      pattern: z.string(),
      exact: z.boolean(),
      zone: columnsRecord.optional(),
      anchored: z.boolean().optional(),
    })
    .optional(),
  job: z.object({ name: z.string(), number: z.number() }).optional(),
  alternate: z.boolean(),
  keys,
});
export type WorkspaceRecord = z.infer<typeof workspaceRecord>;

export const commandsKey = 'commands';
/** The procedure of each command. */
export const commandsRecord = z.record(z.string(), z.string());

export const journalKey = (id: string): string => `journal:${id}`;
export const logKey = (user: string): string => `log:${user}`;
