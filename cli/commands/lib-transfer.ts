import { mkdir, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import {
  allMembers,
  type Editor,
  isNamed,
  memberBytes,
  type NamedMember,
  putMember,
  whole,
} from '../../lib/client/library-calls.ts';
import { fileNameOf } from '../../lib/members/files.ts';
import { checkedMember, checkedPlace, fullName, phaseType } from '../../lib/members/names.ts';
import { retrying } from '../../lib/platform/rpc/retry.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { during, inTurn, shareOf, withProgress } from '../../lib/terminal/long-work.ts';
import { type JsonOption, printJson, printLines, progress, writeBytes } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { retryOverRestart } from '../client/session.ts';
import { pathsOf } from '../libraries/paths.ts';
import { memberJson, memberOf, openEditor, password, referenceOf } from '../libraries/references.ts';
import { factsOf, sourceOf, type Upload, uploadsOf } from '../libraries/sources.ts';
import { fileFailure, replaceFile } from '../replace-file.ts';
import { wholeNumber } from '../values.ts';

const filesAtOnce = 8;

interface PutOptions extends JsonOption {
  type?: string;
  etag?: string;
}

interface GetOptions {
  type?: string;
  revision?: string;
  text?: boolean;
  recursive?: boolean;
}

async function planUploads(path: string, target: string, options: PutOptions): Promise<Upload[]> {
  const facts = await factsOf(path);
  if (facts?.isDirectory()) {
    if (options.etag) throw new Failure('--etag is for one member. Put the file by itself.');
    return uploadsOf(path, checkedPlace(target), options.type);
  }
  const reference = referenceOf(target, options.type);
  const source = await sourceOf(path, facts);
  return [{ source, name: checkedMember({ ...reference, type: reference.type ?? source.type }) }];
}

/** `get` takes the newest of a name's types, so such a member must become the newest even if it is unchanged. */
async function isOneOfSeveralTypes(editor: Editor, [upload, ...more]: Upload[]): Promise<boolean> {
  if (!upload || more.length > 0) return false;
  const { sublibrary: place, name } = upload.name;
  // The put itself tells of a library that is missing or closed.
  const members = await allMembers(editor, { place, name }).catch(() => []);
  return members.length > 1;
}

export async function put(path: string, target: string, options: PutOptions): Promise<void> {
  const uploads = await planUploads(path, target, options);
  const editor = await openEditor();
  const members: object[] = [];
  const alwaysRevise = await isOneOfSeveralTypes(editor, uploads);

  let [stored, sentBytes] = [0, 0];

  const send = async ({ source, name }: Upload): Promise<void> => {
    const { sizeBytes, fileName } = source;
    const header = {
      name,
      sizeBytes,
      fileName,
      replace: true,
      define: true,
      etag: options.etag,
      alwaysRevise,
      password,
    };
    let ownBytes = 0;
    async function* open(): AsyncGenerator<Buffer> {
      // A retry starts the file again.
      [sentBytes, ownBytes] = [sentBytes - ownBytes, 0];
      for await (const piece of source.open()) {
        yield piece;
        [sentBytes, ownBytes] = [sentBytes + piece.length, ownBytes + piece.length];
      }
    }
    const { member, unchanged } = await putMember(editor, header, open, retryOverRestart);
    if (!isNamed(member)) return;
    if (options.json) members.push({ ...memberJson(member), unchanged });
    else
      await printLines([
        `${fullName(name)} ${unchanged ? 'is unchanged at' : 'is stored as'} revision ${member.revision}`,
      ]);
  };
  const totalBytes = uploads.reduce((sum, { source }) => sum + source.sizeBytes, 0);
  await during(
    () => `Stored ${stored} of ${counted(uploads.length, 'file')}, ${shareOf(sentBytes, totalBytes)}`,
    async () => {
      for (; stored < uploads.length; stored += filesAtOnce)
        await Promise.all(uploads.slice(stored, stored + filesAtOnce).map(send));
    },
  );
  if (options.json) await printJson({ members });
}

async function* bytesOf(
  editor: Editor,
  member: NamedMember,
  { text }: GetOptions,
): AsyncGenerator<Buffer | string> {
  if (text) yield decodeText(await whole(() => memberBytes(editor, member, { password }))).text;
  else yield* withProgress(memberBytes(editor, member, { password }), member.sizeBytes);
}

/** A file is replaced only by a whole member. A link to it stays. */
async function save(editor: Editor, member: NamedMember, path: string, options: GetOptions): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((error: unknown) => {
    throw fileFailure(error, 'write', path);
  });
  const executable = member.name.type === phaseType;
  await retrying(
    () => replaceFile(path, (write) => write(bytesOf(editor, member, options)), { executable }),
    { outageMsMax: 20_000 },
  );
}

async function getAll(place: string, folder: string | undefined, options: GetOptions): Promise<void> {
  if (!folder) throw new Failure(`name the directory to write: opsframe lib get -r ${place} DIRECTORY`);
  if (options.revision) throw new Failure('--revision is for one member. Leave out -r.');
  const editor = await openEditor();
  const members = await allMembers(editor, { place, type: options.type }, retryOverRestart);

  await inTurn([...pathsOf(place, members)], 'members written', ([member, path]) =>
    save(editor, member, join(folder, path), options),
  );
  progress(`${members.length} of ${place}'s members written to ${folder}.`);
}

export async function get(name: string, path: string | undefined, options: GetOptions): Promise<void> {
  if (options.recursive) return getAll(checkedPlace(name), path, options);

  const reference = referenceOf(name, options.type);
  const editor = await openEditor();
  let member = await memberOf(editor, reference);
  if (options.revision !== undefined) {
    const number = wholeNumber(options.revision, '--revision');
    const { revisions } = await editor.listRevisions(
      { name: member.name, pageSize: 1, pageToken: String(number) },
      retryOverRestart,
    );
    const found = revisions.find(({ revision }) => revision === number);
    if (!isNamed(found)) {
      throw new Failure(
        `${fullName(member.name)} has no revision ${number}. \`opsframe lib history ${name}\` lists them.`,
      );
    }
    member = found;
  }

  if (path === undefined || path === '-') {
    for await (const piece of bytesOf(editor, member, options)) await writeBytes(piece);
    return;
  }
  const facts = await stat(path).catch(() => undefined);
  if (facts?.isDirectory())
    return save(editor, member, join(path, fileNameOf(member.name, member.fileName)), options);
  // A device or a pipe is written to, never replaced.
  await (facts && !facts.isFile()
    ? writeFile(path, bytesOf(editor, member, options))
    : save(editor, member, path, options));
}
