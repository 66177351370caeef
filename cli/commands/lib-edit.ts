import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  type Editor,
  isNamed,
  memberBytes,
  type NamedMember,
  putMember,
  whole,
} from '../../lib/client/library-calls.ts';
import { decodedOf, fileNameOf } from '../../lib/members/files.ts';
import { fullName } from '../../lib/members/names.ts';
import { Failure, messageOf, statusForError } from '../../lib/terminal/failure.ts';
import { printLines } from '../../lib/terminal/output.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { encodeLike } from '../../lib/text/encode.ts';
import { linesOf } from '../../lib/text/lines.ts';
import { retryOverRestart } from '../client/session.ts';
import { memberOf, openEditor, password, referenceOf } from '../libraries/references.ts';

const renewalMs = 15_000;

/** The variable may hold arguments, so the shell reads it. Ctrl-C is for the editor. */
async function runEditor(path: string): Promise<void> {
  const command = process.env.VISUAL || process.env.EDITOR || 'vi';
  const ignore = (): void => undefined;
  process.on('SIGINT', ignore);
  const [status] = await once(
    spawn('/bin/sh', ['-c', `${command} "$1"`, 'sh', path], { stdio: 'inherit' }),
    'exit',
  );
  process.off('SIGINT', ignore);
  if (status !== 0)
    throw new Failure(
      `${command} ended with ${status ?? 'a signal'}, so nothing is saved. Set $EDITOR to your editor.`,
    );
}

async function editCopy(editor: Editor, member: NamedMember, lockId: string): Promise<string> {
  const { name, etag, fileName, hasData } = member;
  const stored = await whole(() => memberBytes(editor, member, { password }));
  // Few editors read EBCDIC or UTF-16, so such a member is shown in UTF-8, and stored as it was.
  const decoded = decodedOf(stored);
  const isRecoded = decoded !== undefined && decoded.encoding !== 'utf-8';
  const original = isRecoded ? Buffer.from(decoded.text) : stored;
  const folder = await mkdtemp(join(tmpdir(), 'opsframe-'));
  const path = join(folder, fileNameOf(name, fileName));
  await writeFile(path, original, { mode: 0o600 });

  let result = `${fullName(name)} is unchanged`;
  try {
    await runEditor(path);
    const edited = await readFile(path);
    if (!edited.equals(original)) {
      const bytes = isRecoded ? encodeLike(stored, linesOf(decodeText(edited).text)) : edited;
      const header = { name, etag, fileName, hasData, lockId, password, sizeBytes: bytes.length };
      result = `${fullName(name)} is saved as revision ${(await putMember(editor, header, () => [bytes], retryOverRestart)).member?.revision}`;
    }
  } catch (error) {
    const kept = await readFile(path).catch(() => original);
    if (!kept.equals(original))
      throw new Failure(`${messageOf(error)}\nYour text is kept in ${path}.`, statusForError(error));
    await rm(folder, { recursive: true, force: true });
    throw error;
  }
  await rm(folder, { recursive: true, force: true });
  return result;
}

export async function editInEditor(reference: string, options: { type?: string }): Promise<void> {
  const editor = await openEditor();
  const { name } = await memberOf(editor, referenceOf(reference, options.type));
  const lock = { name, lockId: randomUUID(), password };
  const { member } = await editor.lockMember(lock, retryOverRestart);
  if (!isNamed(member)) return;

  // If the lock lapses all the same, the etag still refuses a stale save.
  const renewal = setInterval(() => editor.lockMember(lock).catch(() => undefined), renewalMs);
  try {
    await printLines([await editCopy(editor, member, lock.lockId)]);
  } finally {
    clearInterval(renewal);
    await editor.unlockMember({ requestId: '', ...lock }).catch(() => undefined);
  }
}
