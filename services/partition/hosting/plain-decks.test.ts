import { expect, test } from 'vitest';
import { needsJobHost } from './plain-decks.ts';

test.each([
  [false, '// JOB EMPTY', '/&'],
  [
    false,
    '* $$ JOB JNM=A',
    '// JOB A',
    '// EXEC SHELL',
    'true && echo "// EXEC LIBR"',
    '/*',
    '/&',
    '* $$ EOJ',
  ],
  [true, '// JOB A', '// EXEC LIBR', '/*'],
  [true, '// JOB A', '// EXEC REXX=X'],
  [true, '// JOB A', '// EXEC PROC=P'],
  [true, '// JOB A', '// PAUSE'],
  [true, '// JOB A', '// EXCE SHELL'],
  [true, '// JOB A', '// EXEC &PROGRAM'],
  [true, '// JOB A', '// EXEC SHELL', '* $$ SLI MEM=MORE', '/*'],
])('needs a job host is %s for %s %s', (expected, ...cards) => {
  expect(needsJobHost({ source: { $case: 'deck', value: Buffer.from(cards.join('\n')) } })).toBe(expected);
});
