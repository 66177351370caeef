import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Reporter } from './reporter.ts';

/** Runs `act`, and puts the reports together into segments as POWER does. */
function spool(act) {
  const segments = [];
  const notices = [];
  const open = {};
  const store = ({ punch, listing, output, position }) => {
    if (listing) {
      open[punch] = { punch, listing, text: '' };
      segments.push(open[punch]);
    }
    if (output.length > 0) Object.assign(open[punch], { text: open[punch].text + output, position });
  };
  const reporter = new Reporter({ number: 7, fencingToken: 't' }, store, {
    linesPerPage: 2,
    onWarning: (queue, records) => notices.push(`${queue} over ${records}`),
    onLimit: (queue, records) => notices.push(`${queue} stopped at ${records}`),
  });

  act(reporter);
  reporter.end({ outcome: 1, maxReturnCode: 0, reason: '' });
  while (reporter.unanswered) reporter.answered(reporter.unanswered.sequence);
  return { segments, notices, texts: segments.map(({ text }) => text) };
}

const listed = (attributes, ...writes) =>
  spool((reporter) => {
    reporter.startOutput('LST', attributes);
    for (const text of writes) reporter.write(Buffer.from(text));
  });

test('RBS cuts a listing between pages, and leaves no empty segment', () => {
  const { segments, texts } = listed({ segmentSize: 2, class: 'Q' }, '1\n2\n3\n\f4\n5\n6\n7\n\f');
  expect(texts).toEqual(['1\n2\n3\n\f', '4\n5\n6\n7\n\f']);
  expect(segments).toMatchObject([
    { listing: { attributes: { class: 'Q' } }, position: { lines: 3, pages: 2 } },
    { listing: { attributes: { class: 'Q' } }, position: { lines: 4, pages: 2 } },
  ]);
});

test('punch output has its own segments, counted in cards, and the job still gets a listing', () => {
  const { segments } = spool((reporter) => {
    reporter.startOutput('PUN', { segmentSize: 3 });
    reporter.punch(Buffer.from('a\nb\nc\nd\n'));
  });
  expect(segments).toMatchObject([
    { punch: true, text: 'a\nb\nc\n' },
    { punch: true, text: 'd\n' },
    { punch: false, text: '' },
  ]);
});

test('printing and punching in turns keeps each stream whole', () => {
  const { texts } = spool((reporter) => {
    for (const turn of [1, 2]) {
      reporter.print([`line ${turn}`]);
      reporter.punch(Buffer.from(`card ${turn}\n`));
    }
  });
  expect(texts).toEqual(['line 1\nline 2\n', 'card 1\ncard 2\n']);
});

test("ASA control moves the paper for a program's lines, and not for those of job control", () => {
  const { texts } = spool((reporter) => {
    reporter.startOutput('LST', { asa: true });
    reporter.print(['1S55I']);
    reporter.write(Buffer.from('1TITLE\n0two\n-three\n one\n+over\nsh: error\n\n'));
  });
  expect(texts).toEqual(['1S55I\n\fTITLE\n\ntwo\n\n\nthree\none\nover\nsh: error\n\n']);
});

test('RBM warns at each threshold, and RBF keeps exactly the records that it allows', () => {
  const limits = { warning: { first: 1, every: 2 }, recordsMax: 4 };
  expect(listed(limits, '1\n').notices).toEqual([]);
  expect(listed(limits, '1\n2\n', '3\n', '4\n').notices).toEqual(['LST over 1', 'LST over 3']);
  expect(listed(limits, '1\n2\n3\n4\n5\n6\n')).toMatchObject({
    texts: ['1\n2\n3\n4\n'],
    notices: ['LST over 3', 'LST stopped at 4'],
  });
});

test('segments do not depend on how a program cuts its writes', () => {
  const piece = fc.string({ unit: fc.constantFrom('1', '0', ' ', 'x', '\n', '\f') });
  const attributes = fc.record({ asa: fc.boolean(), segmentSize: fc.nat(2), recordsMax: fc.nat(6) });
  const property = fc.property(attributes, fc.array(piece), (card, pieces) => {
    expect(listed(card, ...pieces).segments).toEqual(listed(card, pieces.join('')).segments);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
