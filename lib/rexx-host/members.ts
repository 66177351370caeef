/** Library members as an exec's files and external routines. */
import { isUtf8 } from 'node:buffer';
import {
  allMembers,
  type Editor,
  memberBytes,
  type NamedMember,
  putMember,
  whole,
} from '../client/library-calls.ts';
import { fullName, type MemberName, partsOfReference } from '../members/names.ts';
import { isRefusal, Refusal } from '../platform/refusal.ts';
import type { CallOptions } from '../platform/rpc/client.ts';
import type { Channel } from '../rexx/index.ts';
import { decodeText } from '../text/decode.ts';

/** Along a chain, the first of these that a sublibrary has. */
export const execTypes = ['REXX', 'REX', 'EXEC', 'OAL', 'PROC'];
const memberBytesMax = 16 * 1024 * 1024;

function tooLarge(name: MemberName): Refusal {
  return new Refusal(
    'RESOURCE_EXHAUSTED',
    `An exec's member, such as ${fullName(name)}, has at most ${memberBytesMax} bytes. Use a data set.`,
  );
}

/** A member is read as text, so other bytes would not come back as they were written. */
function requireText(name: MemberName, bytes: Buffer): void {
  try {
    if (isUtf8(bytes) && decodeText(bytes).encoding.startsWith('utf-8')) return;
  } catch {
    // The refusal below says more.
  }
  throw new Refusal(
    'INVALID_ARGUMENT',
    `${fullName(name)} was not stored: a member holds UTF-8 text. Write other bytes to a labelled file.`,
  );
}

export class MemberFiles {
  private readonly editor: Editor;
  private readonly asUser: () => Promise<CallOptions>;

  constructor(editor: Editor, asUser: () => Promise<CallOptions>) {
    this.editor = editor;
    this.asUser = asUser;
  }

  /** LIBRARY.MEMBER, or LIBRARY.SUBLIB.MEMBER[.TYPE]. Without a type: the newest, or for a new one TXT. */
  async find(text: string): Promise<{ name: MemberName; member: NamedMember | undefined }> {
    const { sublibrary, name, type } = partsOfReference(text);

    const members = await allMembers(
      this.editor,
      { place: sublibrary, name, type },
      await this.asUser(),
    ).catch((error: unknown) => (isRefusal(error, 'NOT_FOUND') ? [] : Promise.reject(error)));
    const [member] = members.sort((one, other) => Number(other.updateTime) - Number(one.updateTime));
    return { name: member?.name ?? { sublibrary, name, type: type ?? 'TXT' }, member };
  }

  async text(given: string): Promise<string> {
    const { name, member } = await this.find(given);
    if (!member)
      throw new Refusal('NOT_FOUND', `There is no member ${given}. \`opsframe lib ls\` lists them.`);
    if (member.sizeBytes > memberBytesMax) throw tooLarge(name);
    const options = await this.asUser();
    return decodeText(await whole(() => memberBytes(this.editor, member, options), options.signal)).text;
  }

  /** What is written is stored when the channel closes. */
  async open(given: string, mode: 'read' | 'write', hasData?: boolean): Promise<Channel> {
    const { name, member } = await this.find(given);
    let bytes = Buffer.from(member || mode === 'read' ? await this.text(given) : '');
    let size = bytes.length;
    let changed = false;
    return {
      size: () => size,
      read: (position) => bytes.subarray(position, Math.min(position + 65_536, size)),
      write(position, data) {
        const end = position + data.length;
        if (end > memberBytesMax) throw tooLarge(name);
        if (end > bytes.length) bytes = Buffer.concat([bytes], 2 * end);
        data.copy(bytes, position);
        [size, changed] = [Math.max(size, end), true];
      },
      truncate(length) {
        [size, changed] = [length, true];
      },
      close: async () => {
        if (!changed) return;
        requireText(name, bytes.subarray(0, size));
        await putMember(
          this.editor,
          { name, sizeBytes: size, replace: true, hasData: hasData ?? member?.hasData },
          () => [bytes.subarray(0, size)],
          await this.asUser(),
        );
      },
    };
  }
}
