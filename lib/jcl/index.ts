// JCL (job control language) and JECL (POWER's job entry control language): pure readers, no I/O.
export { type Deck, type DeckJob, readDeck } from './deck.ts';
export { dataText } from './in-stream.ts';
export { isJobName, jobNameFor } from './names.ts';
export { type Problem, problemsMax } from './problems.ts';
export { readStatements } from './reader.ts';
export type {
  Disposition,
  ExecStatement,
  InStreamData,
  JobAttributes,
  ListAttributes,
  Statement,
} from './statement.ts';
