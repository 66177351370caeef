import { RecordError } from '../format.ts';

/** An image that cannot be read on from `offset`. */
export class TapeError extends RecordError {
  readonly offset: number;

  constructor(offset: number, cause: string, remedy = 'copy the image again from its source, as binary') {
    super(`at offset ${offset}, ${cause}: ${remedy}`);
    this.offset = offset;
  }
}
