/** What an operator may tell a writer. Each takes the address as it was given. */

import { Refusal } from '../../../lib/platform/refusal.ts';
import { addressOf } from '../../../lib/records/device-types.ts';
import { wrongValue } from '../queue/attributes.ts';
import type { Writer } from '../store/writer-records.ts';
import { type Asker, needsForms, type Writers } from './writers.ts';

export interface Start {
  readonly address: string;
  readonly punch: boolean;
  readonly classes: string;
  readonly separators?: number | undefined;
  readonly pdf: boolean;
}

export function checkedAddress(given: string): string {
  const address = addressOf(given.toUpperCase());
  if (address) return address;
  throw new Refusal('INVALID_ARGUMENT', 'No device is named. Give its three hex digits, such as 00E.');
}

function alter(
  writers: Writers,
  asker: Asker,
  given: string,
  plan: (writer: Writer) => Writer,
): Promise<void> {
  const address = checkedAddress(given);
  return writers.order(asker, address, (writer) => {
    if (writer) return plan(writer);
    throw new Refusal('NOT_FOUND', `No writer is started on ${address}. D A lists the writers.`);
  });
}

export function startWriter(writers: Writers, asker: Asker, start: Start): Promise<void> {
  const { punch, pdf, separators = punch ? 0 : 1 } = start;
  const address = checkedAddress(start.address);
  const classes = start.classes.toUpperCase() || 'A';
  if (!/^[A-Z0-9]{1,4}$/.test(classes)) throw wrongValue('a list of classes', classes, 'give one to four');
  if (separators > 9) throw wrongValue('a number of separator pages', separators, 'use 0 to 9');
  if (punch && (pdf || separators > 0))
    throw new Refusal('INVALID_ARGUMENT', 'A punch has no separator pages and no PDF. Leave them out.');

  return writers.order(asker, address, async (started) => {
    if (started)
      throw new Refusal('ALREADY_EXISTS', `${address} has a writer. Enter PSTOP ${address} first.`);
    await writers.devices.checkOutputDevice({ address, punch });
    return { address, etag: '', queue: punch ? 'PUN' : 'LST', classes, separators, pdf, form: '' };
  });
}

export function stopWriter(
  writers: Writers,
  asker: Asker,
  { address, afterEntry }: { address: string; afterEntry: boolean },
): Promise<void> {
  return alter(writers, asker, address, (writer) => ({ ...writer, stop: afterEntry ? 'EOJ' : 'NOW' }));
}

export function confirmForms(
  writers: Writers,
  asker: Asker,
  { address }: { address: string },
): Promise<void> {
  return alter(writers, asker, address, (writer) => {
    if (needsForms(writer)) return { ...writer, form: writer.task?.entry.form ?? '' };
    throw new Refusal('FAILED_PRECONDITION', 'The writer waits for no form. D A shows what it does.');
  });
}

export function restartWriter(
  writers: Writers,
  asker: Asker,
  { address, page, relative }: { address: string; page: number; relative: boolean },
): Promise<void> {
  return alter(writers, asker, address, (writer) => {
    const { task, queue } = writer;
    if (queue === 'PUN' || !task || task.stage === 'end')
      throw new Refusal('FAILED_PRECONDITION', 'The writer is printing no pages. D A shows what it does.');
    const restartAt = Math.max(page + (relative ? task.position.pages : 0), 1);
    const pages = task.entry.pages ?? 0;
    if (restartAt <= pages) return { ...writer, restartAt };
    throw new Refusal('OUT_OF_RANGE', `The entry has ${pages} pages, so it has no page ${restartAt}.`);
  });
}
