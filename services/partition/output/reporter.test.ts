import { expect, test } from 'vitest';
import { chunkBytesMax } from '../../../lib/contracts/limits.ts';
import { Reporter } from './reporter.ts';

const end = { outcome: 1, maxReturnCode: 0, reason: '' };

function setUp() {
  const sent = [];
  const reporter = new Reporter({ number: 7, fencingToken: 't' }, (report) => sent.push(report));
  const answerAll = () => {
    while (reporter.unanswered) reporter.answered(reporter.unanswered.sequence);
  };
  return { sent, reporter, answerAll };
}

test('a short run is one report, and job control starts on a new line', () => {
  const { sent, reporter } = setUp();
  reporter.print(['a']);
  reporter.setActivity({ text: 'running' });
  reporter.write(Buffer.from('unfinished'));
  reporter.print(['b']);
  reporter.end(end);
  expect(sent).toMatchObject([
    { sequence: 1, output: Buffer.from('a\nunfinished\nb\n'), end, activity: undefined },
  ]);
});

test('a silent run still gets a listing', () => {
  const { sent, reporter } = setUp();
  reporter.end(end);
  expect(sent).toMatchObject([{ listing: { name: '' }, end }]);
});

test('progress of a longer run is sent without waiting for its end', async () => {
  const { sent, reporter } = setUp();
  reporter.write(Buffer.from('early'));
  await expect.poll(() => sent.map((report) => String(report.output))).toEqual(['early']);
});

test('each listing that gets output has its own report', () => {
  const { sent, reporter, answerAll } = setUp();
  for (const name of ['UNUSED', 'ONE']) reporter.startOutput('LST', { name });
  reporter.print(['1']);
  reporter.startOutput('LST', { name: 'TWO' });
  reporter.print(['2']);
  reporter.startOutput('LST', { name: 'UNUSED' });
  reporter.end(end);
  answerAll();
  expect(sent.map((report) => `${report.listing.name} ${report.output}`)).toEqual(['ONE 1\n', 'TWO 2\n']);
});

test('large output is cut into chunks, one unanswered at a time, and holds the writer back', async () => {
  const { sent, reporter, answerAll } = setUp();
  const bytes = Buffer.alloc(3.5 * chunkBytesMax, 'abcdefg');
  reporter.write(bytes);
  const room = reporter.backPressure;
  expect(room).toBeDefined();
  expect(sent).toHaveLength(1);

  reporter.end(end);
  answerAll();
  await room;
  expect(sent.map((report) => report.output.length / chunkBytesMax)).toEqual([1, 1, 1, 0.5]);
  expect(Buffer.concat(sent.map((report) => report.output)).equals(bytes)).toBe(true);
});

test('an abandoned run sends nothing more and holds nobody back', async () => {
  const { sent, reporter } = setUp();
  reporter.write(Buffer.alloc(4 * chunkBytesMax));
  const room = reporter.backPressure;
  reporter.abandon();
  await room;
  reporter.end(end);
  expect(sent).toHaveLength(1);
});
