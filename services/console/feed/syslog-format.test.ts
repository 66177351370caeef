import { expect, test } from 'vitest';
import { Level } from '../../../lib/contracts/gen/opsframe/console/v1/message.ts';
import { readSyslog, splitFrames } from './syslog-format.ts';

test.each([
  ['<34>Oct  1 22:14:15 web1 su[7]: failed\n', 'web1', 'su[7]: failed', Level.ERROR],
  ['<12>Oct 11 22:14:15 cron: no host', '10.0.0.9', 'cron: no host', Level.WARNING],
  [
    '<165>1 2027-01-04T22:14:15Z db.example pg 81 ID7 [a@1 b="x\\]y"] \ufeffcafé',
    'db.example',
    'pg[81]: café',
    Level.INFORMATION,
  ],
  ['<14>1 - - - - - - bare', '10.0.0.9', 'bare', Level.INFORMATION],
  ['no header at all', '10.0.0.9', 'no header at all', Level.INFORMATION],
])('%j is read', (frame, origin, text, level) => {
  expect(readSyslog(Buffer.from(frame), '10.0.0.9')).toEqual({ origin, text, level });
});

test('frames end at a count or a line feed, and half of one waits', () => {
  const { frames, rest } = splitFrames(Buffer.from('6 <1>a\nb<2>c\n9 <3>'));
  expect([...frames, rest].map(String)).toEqual(['<1>a\nb', '<2>c\n', '9 <3>']);
});
