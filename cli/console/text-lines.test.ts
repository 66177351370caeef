import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { textLines } from './text-lines.ts';

test.each([
  ['padding and Ctrl-Z', Buffer.from('café  \r\n\r\nEOJ   \r\n\x1a')],
  ['UTF-16', Buffer.from('\ufeffcafé\r\nEOJ\r\n', 'utf16le')],
  ['Latin-1', Buffer.from('café\nEOJ', 'latin1')],
])('a pipe with %s gives the clean lines', async (_, bytes) => {
  const folder = mkdtempSync(join(tmpdir(), 'opsframe-feed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const pipe = join(folder, 'pipe');
  execFileSync('mkfifo', [pipe]);

  const written = writeFile(pipe, bytes);
  const lines = [];
  for await (const batch of textLines(pipe)) lines.push(...batch);
  await written;
  expect(lines).toEqual(['café', 'EOJ']);
});
