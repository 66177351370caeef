// The editor's streamed and paged calls, as its clients use them.
import { createHash, randomUUID } from 'node:crypto';
import {
  type EditorServiceService,
  ListMembersRequest,
  PutMemberHeader,
  type PutMemberRequest,
  type PutMemberResponse,
} from '../contracts/gen/opsframe/editor/v1/editor.ts';
import type { Library, Member } from '../contracts/gen/opsframe/editor/v1/library.ts';
import { chunkBytesMax, pageSizeMax } from '../contracts/limits.ts';
import type { MemberName } from '../members/names.ts';
import { Refusal } from '../platform/refusal.ts';
import type { CallOptions, Client } from '../platform/rpc/client.ts';
import { retrying } from '../platform/rpc/retry.ts';
import { allOf, pagesOf } from './pages.ts';

export type Editor = Client<typeof EditorServiceService>;
export type NamedMember = Member & { name: MemberName };

export function isNamed(member: Member | undefined): member is NamedMember {
  return member?.name !== undefined;
}

/** `open` is called again for each attempt. */
export function putMember(
  editor: Editor,
  header: Partial<PutMemberHeader>,
  open: () => Iterable<Buffer> | AsyncIterable<Buffer>,
  options?: CallOptions,
): Promise<PutMemberResponse> {
  const value = PutMemberHeader.create({ requestId: randomUUID(), ...header });

  async function* parts(): AsyncGenerator<PutMemberRequest> {
    yield { part: { $case: 'header', value } };
    for await (const piece of open()) {
      for (let start = 0; start < piece.length; start += chunkBytesMax) {
        yield { part: { $case: 'data', value: piece.subarray(start, start + chunkBytesMax) } };
      }
    }
  }
  return editor.putMember(parts, options);
}

/** The bytes of a stream, which fails at its end unless they are those of `member`. */
export async function* verified(
  member: Member,
  parts: AsyncIterable<{ data: Buffer }>,
): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  for await (const { data } of parts) {
    hash.update(data);
    if (data.length > 0) yield data;
  }
  if (hash.digest('hex') === member.sha256) return;
  throw new Refusal('DATA_LOSS', `${member.name?.name} changed or was damaged as it was read. Try again.`);
}

export function memberBytes(
  editor: Editor,
  member: Member,
  options?: CallOptions & { password?: string | undefined },
): AsyncGenerator<Buffer> {
  const request = { name: member.name, revision: member.revision, password: options?.password };
  return verified(member, editor.readMember(request, options));
}

/** Newest first. */
export async function allRevisions(
  editor: Editor,
  name: MemberName,
  options?: CallOptions,
): Promise<NamedMember[]> {
  return allOf(
    (pageToken) => editor.listRevisions({ name, pageSize: pageSizeMax, pageToken }, options),
    (page) => page.revisions.filter(isNamed),
  );
}

/** Gathers a stream, from its start again if the service goes away meanwhile. */
export function whole(open: () => AsyncIterable<Buffer>, signal?: AbortSignal): Promise<Buffer> {
  const gather = async (): Promise<Buffer> => {
    const pieces: Buffer[] = [];
    for await (const piece of open()) pieces.push(piece);
    return Buffer.concat(pieces);
  };
  return retrying(gather, { outageMsMax: 20_000, signal });
}

export async function* memberPages(
  editor: Editor,
  wanted: { place: string; name?: string; type?: string },
  options?: CallOptions,
): AsyncGenerator<NamedMember[]> {
  const request = ListMembersRequest.create({ ...wanted, pageSize: pageSizeMax });
  for await (const { members } of pagesOf((pageToken) =>
    editor.listMembers({ ...request, pageToken }, options),
  ))
    yield members.filter(isNamed);
}

export async function allMembers(...call: Parameters<typeof memberPages>): Promise<NamedMember[]> {
  const members: NamedMember[] = [];
  for await (const page of memberPages(...call)) members.push(...page);
  return members;
}

export async function allLibraries(editor: Editor, options?: CallOptions): Promise<Library[]> {
  return allOf(
    (pageToken) => editor.listLibraries({ pageSize: pageSizeMax, pageToken }, options),
    (page) => page.libraries,
  );
}
