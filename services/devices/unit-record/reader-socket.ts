import { createServer, type Server, type Socket } from 'node:net';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { messageOf } from '../../../lib/platform/refusal.ts';
import type { Reader } from './reader.ts';

const connectionsMax = 4;
const silenceMsMax = 30_000;
/** Any web page can make a browser post to a loopback port. */
const webRequest = /^[A-Z]+ \//;

function receive(socket: Socket, reader: Reader): void {
  const chunks: Buffer[] = [];
  let bytes = 0;
  const refuse = (cause: string): void => void socket.end(`OFD42A THE DECK WAS NOT TAKEN: ${cause}\n`);

  socket.setTimeout(silenceMsMax, () => socket.destroy());
  socket.on('error', () => undefined);
  socket.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes <= deckBytesMax) chunks.push(chunk);
    else if (!socket.writableEnded) refuse(`A deck is at most ${deckBytesMax} bytes. Split it.`);
  });
  socket.on('end', () => {
    if (bytes === 0 || bytes > deckBytesMax) return void socket.end();
    const deck = Buffer.concat(chunks);
    if (webRequest.test(deck.toString('latin1', 0, 16)))
      return refuse('This is a card reader, not a web server.');

    socket.setTimeout(0);
    reader.accept(deck).then(
      (lines) => socket.end(`${lines.join('\n')}\n`),
      (error: unknown) => refuse(messageOf(error)),
    );
  });
}

/** One connection brings one deck, which ends when the sender closes its side. */
export function readerSocket(reader: Reader): Server {
  const server = createServer({ allowHalfOpen: true }, (socket) => receive(socket, reader));
  server.maxConnections = connectionsMax;
  return server;
}
