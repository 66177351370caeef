// Hosts for dialogs, on loopback, and their entries in the site file.
import { mkdtempSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';

type HostOptions = { folder?: string; secrets?: Record<string, string>; [setting: string]: unknown };

/** An entry for `ato.hosts`: without TLS and for everyone, unless told. Each secret gets a file under `folder`. */
export function atoHost(address: string, { folder = '', secrets = {}, ...settings }: HostOptions = {}) {
  const entries = Object.entries(secrets).map(([name, value]) => {
    const file = join(mkdtempSync(join(folder, 'secret ')), name);
    writeFileSync(file, `${value}\n`, { mode: 0o600 });
    return [name, { file, users: settings.users ?? ['*'] }];
  });
  return { address, tls: false, users: ['*'], ...settings, secrets: Object.fromEntries(entries) };
}

/** The lines of a step that runs `source` under ADDRESS ATO. */
export const dialogStep = (source: string) => ['// EXEC REXXBAT', '/* REXX */', 'address ato', source, '/*'];

// Code page 37, from X'40' on.
const codePage =
  ' \xa0âäàáãåçñ¢.<(+|&éêëèíîïìß!$*);¬-/ÂÄÀÁÃÅÇÑ¦,%_>?øÉÊËÈÍÎÏÌ`:#@\'="Øabcdefghi«»ðýþ±°jklmnopqrªºæ¸Æ¤' +
  'µ~stuvwxyz¡¿ÐÝÞ®^£¥·©§¶¼½¾[]¯¨´×{ABCDEFGHI\xadôöòóõ}JKLMNOPQR¹ûüùúÿ\\÷STUVWXYZ²ÔÖÒÓÕ0123456789³ÛÜÙÚ';
const ebcdic = (text) => [...text].map((each) => codePage.indexOf(each) + 0x40);
const textOf = (bytes) => [...bytes].map((byte) => codePage[byte - 0x40]).join('');
const attributes = { label: 0xf0, input: 0x40, hidden: 0x4c };
const aids = { enter: 0x7d, pf3: 0xf3, pf4: 0xf4, pf5: 0xf5, pf6: 0xf6 };

function form(columns, message, note = '') {
  const field = (row, column, kind, text = '') => {
    const position = (row - 1) * columns + column - 2;
    const address = [position >> 8, position & 0xff].flatMap((byte) =>
      byte === 0xff ? [byte, byte] : [byte],
    );
    return [0x11, ...address, 0x1d, attributes[kind], ...ebcdic(text)];
  };
  return Buffer.from([
    ...[0x7e, 0xc3, ...field(1, 2, 'label', 'ORDER ENTRY')],
    ...[...field(3, 10, 'input'), ...field(3, 19, 'label')],
    ...[...field(4, 10, 'hidden'), ...field(4, 23, 'label')],
    ...[...field(5, 10, 'input', note), ...field(5, 71, 'label')],
    ...[...field(7, 2, 'label', message), 0xff, 0xef],
  ]);
}

/**
 * A TN3270 host with one form: 8 characters at row 3, 12 hidden ones at row 4 and 60 at row 5, each from column 10.
 * Enter echoes every field at row 7, PF3 hangs up, PF4 is never answered, PF5 is answered twice,
 * and PF6 echoes into the field at row 5.
 */
export async function startFormHost(tls?: { key: Buffer; cert: Buffer }) {
  const received: { aid: number; fields: string[] }[] = [];
  const sockets = new Set<Socket>();

  const serve = (socket) => {
    let pending = Buffer.alloc(0);
    let columns = 0;
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    socket.write(Buffer.from('fffd18fffa1801fff0', 'hex'));
    socket.on('data', (bytes) => {
      pending = Buffer.concat([pending, bytes]);
      const model = /IBM-327.-(\d)/.exec(pending.toString('latin1'))?.[1];
      if (!columns && model) {
        columns = model === '5' ? 132 : 80;
        pending = Buffer.alloc(0);
        socket.write(Buffer.concat([Buffer.from('fffd19fffb19fffd00fffb00', 'hex'), form(columns, 'READY')]));
      }
      while (columns && pending[0] === 0xff && pending.length >= 3) pending = pending.subarray(3);
      if (!pending.subarray(-2).equals(Buffer.from([0xff, 0xef]))) return;

      const aid = pending[0]!;
      const pieces = pending.subarray(3, -2).toString('latin1').split('\x11').slice(1);
      const fields = pieces.map((piece) => textOf(Buffer.from(piece.slice(2), 'latin1')));
      pending = Buffer.alloc(0);
      received.push({ aid, fields });
      if (aid === aids.pf3) return socket.end();
      if (aid === aids.pf4) return;
      if (aid === aids.pf6) return socket.write(form(columns, '', fields.join('/')));
      socket.write(form(columns, aid === aids.enter ? `GOT ${fields.join('/')}` : `AID ${aid.toString(16)}`));
      if (aid === aids.pf5) setTimeout(() => socket.write(form(columns, 'LATE NEWS')), 200);
    });
  };

  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    received,
    sockets,
    stop() {
      for (const socket of sockets) socket.destroy();
      server.close();
    },
  };
}
