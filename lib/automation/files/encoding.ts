/** Between a file of definitions and its message. */
import { createHash } from 'node:crypto';
import {
  FileKind,
  DefinitionFile as FileMessage,
} from '../../contracts/gen/opsframe/console/v1/definitions.ts';
import { Refusal } from '../../platform/refusal.ts';
import { checked } from '../../text/schemas.ts';
import { type DefinitionFile, fileKinds, fileSchema, type Kind } from './schema.ts';

export function kindOf(given: FileKind | string): Kind {
  const kind = fileKinds.find((each) => FileKind[each] === given || each === String(given).toUpperCase());
  if (kind) return kind;
  throw new Refusal('INVALID_ARGUMENT', `Give the kind of file: one of ${fileKinds.join(', ')}.`);
}

export function fileMessage(file: DefinitionFile): FileMessage {
  return FileMessage.create({ ...file, kind: FileKind[file.kind] });
}

/** What a person would write: nothing that is not set. */
export function fileJson(message: FileMessage): object {
  return Object.assign({}, FileMessage.toJSON(message), { kind: kindOf(message.kind) });
}

export function fileOf(message: FileMessage): DefinitionFile {
  return checked(fileSchema, fileJson(message), `${kindOf(message.kind)} file ${message.name.slice(0, 16)}`);
}

/** Names the file and its contents. */
export function etagOf(file: DefinitionFile): string {
  const contents = JSON.stringify(fileJson(fileMessage({ ...file, load: false })));
  return `${file.kind} ${file.name} ${createHash('sha256').update(contents).digest('base64url')}`;
}
