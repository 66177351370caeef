import { createServer, type Server, type Socket } from 'node:net';
import { deckBytesMax } from '../../../lib/contracts/limits.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { decodeText } from '../../../lib/text/decode.ts';
import type { Reader } from './reader.ts';

const connectionsMax = 4;
const silenceMsMax = 30_000;
/** Any web page can make a browser post to a loopback port. */
const webRequest = /^[A-Z]+ \//;

/** A sender that dies closes its side as one that has finished does, so only the cards can tell them apart. */
function requireWhole(deck: Buffer): void {
  const cards = decodeText(deck).text.split(/\r\n?|\n/);
  const last = cards.findLast((card) => /[^\s\p{Cc}]/u.test(card)) ?? '';
  const bracket = cards.findLast((card) => /^\*\s+\$\$\s+(JOB|EOJ)\b/i.test(card));
  const jobIsOpen = bracket !== undefined && /^\*\s+\$\$\s+JOB/i.test(bracket);
  if (last === bracket ? !jobIsOpen : !jobIsOpen && /^\/&(\s|$)/.test(last)) return;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `It does not end with ${jobIsOpen ? '* $$ EOJ' : '/& or * $$ EOJ'}, so it may be cut short. Send it again, with that card.`,
  );
}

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

    try {
      requireWhole(deck);
    } catch (error) {
      // The sender may be gone, so the operator hears of it too.
      const told = (): void => refuse(messageOf(error));
      return void reader.turnAway(messageOf(error)).then(told, told);
    }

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
