// JCL (job control language) and JECL (POWER's job entry control language): pure readers, no I/O.
export { type DeckJob, readDeck } from './deck.ts';
export { jobNameFor, shortNameOf } from './names.ts';
export { dataLines, dataText } from './reader/in-stream.ts';
export { readStatements } from './reader/reader.ts';
export type {
  Cards,
  Ending,
  Enter,
  Entered,
  Host,
  MemberRequest,
  Notice,
  Request,
  Step,
  Trouble,
} from './run/host.ts';
export { interpret } from './run/interpreter.ts';
export type { JobState, Label } from './run/job-state.ts';
export type {
  MemberKind,
  StatementOf,
} from './statement.ts';
