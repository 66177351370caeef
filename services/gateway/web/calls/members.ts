import { z } from 'zod';
import { putMember } from '../../../../lib/client/library-calls.ts';
import type { ReadMemberRequest } from '../../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import type { Member } from '../../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { textOf } from '../../../../lib/members/files.ts';
import { encodeLike } from '../../../../lib/text/encode.ts';
import { linesOf } from '../../../../lib/text/lines.ts';
import { type Calls, type Context, call } from './call.ts';

const editedBytesMax = 4 * 1024 * 1024;

const named = z.object({
  name: z.object({ sublibrary: z.string(), name: z.string(), type: z.string() }),
  password: z.string().optional(),
});

/** A member that is too large to edit comes without its bytes. */
async function stored(
  { backends, calling }: Context,
  request: ReadMemberRequest,
): Promise<{ member: Member | undefined; bytes?: Buffer }> {
  const pieces: Buffer[] = [];
  let member: Member | undefined;
  for await (const part of backends.editor.readMember(request, calling)) {
    member ??= part.member;
    if (member && member.sizeBytes > editedBytesMax) return { member };
    pieces.push(part.data);
  }
  return { member, bytes: Buffer.concat(pieces) };
}

export const memberCalls: Calls<'readMember' | 'saveMember'> = {
  readMember: call(named.extend({ revision: z.int().min(0) }), async (request, context) => {
    const { member, bytes } = await stored(context, request);
    return { etag: member?.etag ?? '', text: bytes && textOf(bytes) };
  }),

  // A member keeps its encoding, its kind of line end, its file's name and its DATA=YES.
  saveMember: call(
    named.extend({ requestId: z.string(), text: z.string(), etag: z.string() }),
    async ({ text, ...header }, context) => {
      const { name, password, etag } = header;
      const old = etag ? await stored(context, { name, password, revision: 0 }) : undefined;
      const { fileName, hasData } = old?.member ?? {};
      const bytes = encodeLike(old?.bytes ?? Buffer.alloc(0), linesOf(text));
      const put = {
        ...header,
        fileName,
        hasData,
        sizeBytes: bytes.length,
        replace: etag !== '',
        define: true,
      };
      const { member } = await putMember(context.backends.editor, put, () => [bytes], context.calling);
      return { etag: member?.etag ?? '', revision: member?.revision ?? 0 };
    },
  ),
};
