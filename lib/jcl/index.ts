// JCL (job control language) and JECL (POWER's job entry control language): pure readers, no I/O.
export { type Deck, type DeckJob, readDeck } from './deck.ts';
export { dataLines, dataText } from './in-stream.ts';
export { isJobName, jobNameFor } from './names.ts';
export { type Problem, problemsMax } from './problems.ts';
export { readStatements } from './reader.ts';
export type { Cards, Ending, Entered, Host, MemberRequest, Notice, Step, Trouble } from './run/host.ts';
export { interpret } from './run/interpreter.ts';
export type { JobState, Label } from './run/job-state.ts';
export type {
  Disposition,
  ExecStatement,
  Fault,
  InStreamData,
  JobAttributes,
  ListAttributes,
  MemberKind,
  Statement,
  StatementOf,
} from './statement.ts';
