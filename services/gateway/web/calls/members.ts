import { z } from 'zod';
import type { ReadMemberRequest } from '../../../../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { putMember } from '../../../../lib/contracts/library-calls.ts';
import { textOf } from '../../../../lib/librarian/files.ts';
import { encodeLike } from '../../../../lib/text/encode.ts';
import { type Calls, type Context, call } from './call.ts';

const editedBytesMax = 4 * 1024 * 1024;

const named = z.object({
  name: z.object({ sublibrary: z.string(), name: z.string(), type: z.string() }),
  password: z.string().optional(),
});

async function stored(
  { backends, calling }: Context,
  request: ReadMemberRequest,
): Promise<{ etag: string; bytes?: Buffer }> {
  const parts: Buffer[] = [];
  let etag = '';
  for await (const { member, data } of backends.editor.readMember(request, calling)) {
    etag ||= member?.etag ?? '';
    if (member && member.sizeBytes > editedBytesMax) return { etag };
    parts.push(data);
  }
  return { etag, bytes: Buffer.concat(parts) };
}

export const memberCalls: Calls<'readMember' | 'saveMember'> = {
  readMember: call(named.extend({ revision: z.int().min(0) }), async (request, context) => {
    const { etag, bytes } = await stored(context, request);
    return { etag, text: bytes && textOf(bytes) };
  }),

  // A member keeps its encoding and its kind of line end.
  saveMember: call(
    named.extend({ requestId: z.string(), text: z.string(), etag: z.string() }),
    async ({ text, ...header }, context) => {
      const { name, password, etag } = header;
      const model = etag ? (await stored(context, { name, password, revision: 0 })).bytes : undefined;
      const bytes = encodeLike(model ?? Buffer.alloc(0), text ? text.replace(/\n$/, '').split('\n') : []);
      const put = { ...header, sizeBytes: bytes.length, replace: etag !== '', define: true };
      const { member } = await putMember(context.backends.editor, put, () => [bytes], context.calling);
      return { etag: member?.etag ?? '', revision: member?.revision ?? 0 };
    },
  ),
};
