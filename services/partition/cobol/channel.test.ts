import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { listen, socketName } from './channel.ts';
import { openingOf } from './files/opening.ts';

test.each([
  ['a phase from release 0.1.0', '3 3 8 8 1 2 0 stock\n', '0 STOCK I-O 1 2 false\n'],
  ['a phase of today', 'OPEN 3 3 8 8 0 0 13\nstock\n1 2 0,\n', '0 0 18\nSTOCK I-O 1 2 true'],
  ['a caller that announces too much', 'OPEN 999999999\n', ''],
])('the question of %s is answered in its own form', async (_, question, expected) => {
  const directory = mkdtempSync(join(tmpdir(), 'channel-'));
  const stop = await listen(directory, async (asked) => {
    const { name, mode, key, compiled } = openingOf(asked) ?? {};
    return { status: 0, data: `${name} ${mode} ${key?.offset} ${key?.length} ${compiled !== undefined}` };
  });
  onTestFinished(() => stop().then(() => rmSync(directory, { recursive: true })));

  const socket = connect(join(directory, socketName));
  socket.write(question);
  const [answer = ''] = await Promise.race([once(socket, 'data'), once(socket, 'end')]);
  socket.destroy();
  expect(String(answer)).toBe(expected);
});
