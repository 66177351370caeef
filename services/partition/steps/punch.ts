// A program punches cards by writing lines to the file named in $SYSPCH.
import { constants, lstatSync } from 'node:fs';
import { open, unlink } from 'node:fs/promises';
import type { RunWith } from '../job/run.ts';

type RunParts = RunWith<'reporter' | 'stopped'>;

export const punchFileName = '.syspch';

export function hasPunched(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    // The step has made its own directory unreadable.
    return false;
  }
}

/** Sends the file to the punch queue, a piece at a time, and removes it. */
export async function sendPunched(run: RunParts, path: string): Promise<void> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    if (!(await file.stat()).isFile()) throw new Error('it is not a plain file');

    let lineOpen = false;
    for await (const piece of file.createReadStream({ autoClose: false })) {
      if (run.stopped) break;
      run.reporter.punch(piece);
      lineOpen = piece.at(-1) !== 0x0a;
      await run.reporter.backPressure;
    }
    // The next step's first card must not join this one's last.
    if (lineOpen) run.reporter.punch(Buffer.from('\n'));
  } finally {
    await file.close();
  }
  await unlink(path);
}
