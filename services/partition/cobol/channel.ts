// The socket on which a COBOL program's runtime (runtime/channel.c) asks its partition.
// A question is the line `VERB number ... size`, followed by that many bytes. An answer is `status number size` and its bytes.
// A phase from release 0.1.0 sends one line that starts with a digit, for each OPEN, and gets one line.
import { once } from 'node:events';
import { open, rm } from 'node:fs/promises';
import { createServer, type Socket } from 'node:net';
import { join } from 'node:path';

/** A program that holds this text asks for its files. */
export const socketVariable = 'OPSFRAME_FILE_SOCKET';
export const socketName = '.files';

const lineBytesMax = 400;
const dataBytesMax = 2 * 1024 * 1024;
const callersMax = 16;

export interface Question {
  /** `FIRST-RELEASE` for such a line, which is then the data. */
  readonly verb: string;
  readonly numbers: number[];
  readonly data: Buffer;
  /** Counts the processes that have connected, from 0. */
  readonly caller: number;
}

export interface Answer {
  readonly status: number;
  readonly number?: number | undefined;
  readonly data?: Buffer | string | undefined;
}

/** Ends at anything that is no question. */
async function* questionsOn(socket: Socket, caller: number): AsyncGenerator<Question> {
  let held: Buffer = Buffer.alloc(0);
  for await (const piece of socket.iterator({ destroyOnReturn: false })) {
    held = held.length > 0 ? Buffer.concat([held, piece]) : piece;
    const end = held.indexOf('\n');
    if ((end < 0 ? held.length : end) > lineBytesMax) return;
    if (end < 0) continue;

    const [verb = '', ...words] = held.toString('latin1', 0, end).split(' ');
    if (/^\d/.test(verb))
      return yield { verb: 'FIRST-RELEASE', numbers: [], data: held.subarray(0, end), caller };
    const size = Number(words.pop());
    if (!(size >= 0 && size <= dataBytesMax)) return;
    if (held.length <= end + size) continue;

    yield { verb, numbers: words.map(Number), data: held.subarray(end + 1), caller };
    held = Buffer.alloc(0);
  }
}

function bytesOf({ verb }: Question, { status, number = 0, data = '' }: Answer): Buffer {
  if (verb === 'FIRST-RELEASE') return Buffer.from(`${status} ${data || 'P -'}\n`);
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  return Buffer.concat([Buffer.from(`${status} ${number} ${bytes.length}\n`), bytes]);
}

/** Answers one question at a time. A caller that gets no answer is cut off. Gives the way to stop. */
export async function listen(
  directory: string,
  answer: (question: Question) => Promise<Answer | undefined>,
): Promise<() => Promise<void>> {
  let turn: Promise<Answer | undefined> = Promise.resolve(undefined);
  let callers = 0;
  const sockets = new Set<Socket>();

  async function serve(socket: Socket): Promise<void> {
    for await (const question of questionsOn(socket, callers++)) {
      turn = turn.then(() => answer(question));
      const given = await turn;
      if (!given) return;
      socket.write(bytesOf(question, given));
    }
  }

  const server = createServer((socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).on('close', () => sockets.delete(socket));
    const end = (): void => socket.destroySoon();
    serve(socket).then(end, end);
  });
  server.maxConnections = callersMax;

  // A socket's path is at most 107 bytes long, which the directory's may pass.
  await rm(join(directory, socketName), { force: true });
  const folder = await open(directory, 'r');
  const stop = async (): Promise<void> => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await Promise.all([turn, folder.close()]);
  };
  await once(server.listen(`/proc/self/fd/${folder.fd}/${socketName}`), 'listening').catch(async (error) => {
    await stop();
    throw error;
  });
  return stop;
}
