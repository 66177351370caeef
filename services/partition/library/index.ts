// What job control needs of the libraries. Failures are refusals, whose messages are for the user.
export type { LibraryContext } from './context.ts';
export { readMember } from './members.ts';
