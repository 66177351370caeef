import assert from 'node:assert';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { putMember } from '../lib/client/library-calls.ts';
import { EditorServiceService } from '../lib/contracts/gen/opsframe/editor/v1/editor.ts';
import { Right, SecurityServiceService } from '../lib/contracts/gen/opsframe/security/v1/security.ts';
import { hostAndPort } from '../lib/platform/config/environment.ts';
import { decodeEbcdic } from '../lib/text/code-pages.ts';
import { ebcdicOfLatin1 } from '../services/gateway/tn3270/protocol/characters.ts';
import { Installation } from './installation.ts';
import { median, type Row, seededRandom } from './measure.ts';

const sessions = 200;
const users = 20;
const thinkingMsMax = 6000;
const warmingMs = 15_000;
const measuredMs = 30_000;
const password = 'a password for the bench';

const greeting = Buffer.from(
  '\xff\xfb(\xff\xfa(\x02\x07IBM-3278-2-E\xff\xf0\xff\xfa(\x03\x07\xff\xf0',
  'latin1',
);
const endOfRecord = Buffer.of(0xff, 0xef);
const keys = { enter: 0x7d, pf4: 0xf4, pf7: 0xf7, pf8: 0xf8 };
const addresses = { command: 85, user: 664, password: 744 };

/** A first command, what its screen shows, and the keys that are pressed in turn. */
const uses: [string, string, number[]][] = [
  ['FAQS', 'FAQS CONSOLE', [keys.enter]],
  ['D LST', 'LST QUEUE', [keys.pf4]],
  ['BIMEDIT LIST SHARED.SOURCE', 'SOURCE', [keys.pf8, keys.pf7]],
  ['CANZLOG', 'ALL RECORDS', [keys.pf7, keys.pf8]],
];

/** Lighter than an emulator, so that 200 of them leave the machine to the services. */
class Keyboard {
  readonly socket: Socket;

  constructor(address: string) {
    this.socket = connect(hostAndPort(address)).setNoDelay();
    this.socket.write(greeting);
  }

  async screen(): Promise<string> {
    let bytes = Buffer.alloc(0);
    while (!bytes.subarray(-2).equals(endOfRecord)) {
      const more: Buffer | null = this.socket.read();
      if (more) bytes = Buffer.concat([bytes, more]);
      else await once(this.socket, 'readable', { signal: AbortSignal.timeout(60_000) });
    }
    return decodeEbcdic(bytes);
  }

  press(key: number, typed: [number, string][] = []): Promise<string> {
    const fields = typed.flatMap(([address, text]) => [
      0x11,
      address >> 8,
      address & 0xff,
      ...Buffer.from(text).map((code) => ebcdicOfLatin1[code] ?? 0),
    ]);
    this.socket.write(Buffer.from([0, 0, 0, 0, 0, key, 0, addresses.command, ...fields, ...endOfRecord]));
    return this.screen();
  }
}

async function prepare(installation: Installation): Promise<void> {
  const security = installation.connect(SecurityServiceService, 'security');
  for (let index = 0; index < users; index++)
    await security.createUser({ requestId: '', name: `USER${index}`, password, rights: [Right.ADMIN] });
  const bytes = Buffer.from('           MOVE WS-GROSS TO WS-NET.\n'.repeat(2000));
  const header = {
    name: { sublibrary: 'SHARED', name: 'SOURCE', type: 'COB' },
    sizeBytes: bytes.length,
    define: true,
  };
  await putMember(installation.connect(EditorServiceService, 'editor'), header, () => [bytes]);
  for (let index = 0; index < 20; index++) await installation.cli('run', '--', 'echo', 'output');
}

export function terminals(): Promise<Row[]> {
  return Installation.with({}, async (installation) => {
    await prepare(installation);
    const seats: { keyboard: Keyboard; title: string; turns: number[] }[] = [];
    for (let index = 0; index < sessions; index++) {
      const [command = '', title = '', turns = []] = uses[index % uses.length] ?? [];
      const keyboard = new Keyboard(installation.address('tn3270'));
      await keyboard.screen();
      await keyboard.press(keys.enter, [
        [addresses.user, `USER${index % users}`],
        [addresses.password, password],
      ]);
      await keyboard.press(keys.enter, [[addresses.command, command]]);
      seats.push({ keyboard, title, turns });
    }

    const random = seededRandom();
    const from = performance.now() + warmingMs;
    const times: number[] = [];
    const sit = async ({ keyboard, title, turns }: (typeof seats)[number]): Promise<void> => {
      for (let turn = 0; performance.now() < from + measuredMs; turn++) {
        await delay(random(thinkingMsMax));
        const start = performance.now();
        const screen = await keyboard.press(turns[turn % turns.length] ?? keys.enter);
        if (start > from) times.push(performance.now() - start);
        assert(screen.includes(title), screen);
      }
    };
    await Promise.all(seats.map(sit)).finally(() => {
      for (const { keyboard } of seats) keyboard.socket.destroy();
    });

    const high = times.sort((one, other) => one - other)[Math.floor(times.length * 0.95)] ?? Number.NaN;
    const opsframe = `${high.toFixed(1)} ms (median ${median(times).toFixed(1)})`;
    return [
      {
        measure: `key to screen, 95th percentile of ${sessions} terminals`,
        opsframe,
        target: '< 50 ms',
        met: high < 50,
      },
    ];
  });
}
