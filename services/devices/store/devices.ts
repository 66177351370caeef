import type { Contents } from './contents.ts';
import type { Ledger } from './ledger.ts';

/** All that the service stores: what is where, and the bytes. */
export interface Devices {
  readonly ledger: Ledger;
  readonly contents: Contents;
}
