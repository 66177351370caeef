import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { explain } from './explain.ts';
import { LiteralIndex } from './literal-index.ts';
import { requiredLiteral } from './patterns.ts';
import { Replay } from './replay.ts';
import { RuleSet } from './rule-set.ts';
import { actionSchema } from './schema.ts';

const monday = Date.parse('2027-01-04T22:30:00Z');
let count = 0;
const message = (text, more = {}) => ({
  id: `m${++count}`,
  at: monday,
  kind: 'PROMPT',
  level: 'ACTION',
  system: 'SYSA',
  partition: 'BG',
  replyId: 0,
  routingCodes: [1],
  jobName: 'PAYROLL',
  text,
  ...more,
});
const rulesOf = (...actions) =>
  new RuleSet(
    actions.map((action, index) => actionSchema.parse({ name: `A${index}`, ...action })),
    'Europe/Berlin',
  );

/** Each line is its text, or [seconds, text, more]. */
function replayed(action, lines) {
  const replay = new Replay(rulesOf(action));
  return lines.flatMap((line) => {
    const [seconds, text, more] = Array.isArray(line) ? line : [0, line];
    return replay
      .take(message(text, { at: monday + seconds * 1000, ...more }))
      .flatMap(({ would }) => would.map((words) => `${seconds} ${words}`));
  });
}

test.each([
  [{ message: '1Q==I' }, '1Q47I BG', true],
  [{ message: '1Q==I' }, '1QX7I BG', false],
  [{ message: '<<+.' }, 'ab .', true],
  [{ message: 'eoj' }, 'EOJ', false],
  [{ message: 'A=B', disableGenerics: true }, 'A1B', false],
  [{ message: 'A=B', disableGenerics: true }, 'x A=B', true],
  [{ message: { text: 'PW', scan: [2, 3] } }, '123PW', true],
  [{ message: { text: 'PW', scan: [2, 3] } }, '1234PW', false],
  [{ message: { text: 'PW', scan: [2, 3] } }, 'PW', false],
  [
    { message: 'EOJ', message2: { text: 'CODE=0000', not: true }, disableGenerics: true },
    'EOJ X CODE=0008',
    true,
  ],
  [{ message: 'EOJ', message2: { text: 'CODE', not: true } }, 'EOJ X CODE', false],
  [{ message: { text: 'NOISE', not: true } }, 'anything', true],
  [{ message: 'X', partition: '^bg' }, 'X', false],
  [{ message: 'X', partition: '^F*', job: 'pay*', system: 'SYSA' }, 'X', true],
  [{ message: 'X', phase: 'SORT' }, 'X', false],
  [{ message: 'X', time: '23:00-01:00', days: 'M______' }, 'X', true],
  [{ message: 'X', time: '22:00-23:00' }, 'X', false],
  [{ message: 'X', days: ['sat', 'sun'] }, 'X', false],
  [{ message: 'X', disabled: true }, 'X', false],
  [{ message: { regex: '(a+)+$' } }, `${'a'.repeat(4000)}!`, false],
])('%j on %.20s: %s', (action, text, fits) => {
  expect(rulesOf(action).hits(message(text)).length > 0).toBe(fits);
});

test('stop after match ends the search, but no mask is passed over', () => {
  const rules = rulesOf(
    { message: 'KEY', highlight: true, stopAfterMatch: true },
    { message: 'KEY', suppress: true },
    { message: 'KEY:', mask: { character: '@', length: 3, offset: 4 } },
    { message: { regex: 'card (\\d+)' }, mask: true },
    { message: 'pin', mask: true },
  );
  expect(rules.hits(message('KEY')).map(({ rule }) => rule.action.name)).toEqual(['A0']);
  expect(rules.shape(message('KEY:abcd KEY:efg card 42 pin 77 x'))).toMatchObject({
    text: 'KEY:@@@d KEY:@@@ card ** pin*** x',
    display: { highlight: true },
  });
  expect(rules.shape(message('card 4242 ok', { kind: 'REPLY' })).text).toBe('card **** ok');
});

test('thresholds count for each key within their window, and frequency holds an action back', () => {
  const action = {
    message: { regex: 'fail (\\w+)' },
    occurrences: 2,
    within: '10s',
    key: '${1}',
    reply: '${1}',
  };
  const lines = [
    [0, 'fail a'],
    [1, 'fail b'],
    [5, 'fail a'],
    [6, 'fail a'],
    [20, 'fail b'],
    [21, 'fail b'],
  ];
  expect(replayed(action, lines)).toEqual(['5 reply "a"', '21 reply "b"']);
  const ticks = [0, 30, 60, 61].map((seconds) => [seconds, 'X']);
  expect(replayed({ message: 'X', frequency: '00:01:00', reply: 'Y' }, ticks)).toEqual([
    '0 reply "Y"',
    '60 reply "Y"',
  ]);
});

test('a wait ends with the awaited message of its key, and not with a fed copy of it', () => {
  const action = { message: 'BEGIN', expect: 'END', within: '1m', key: '${job}', command: 'CANCEL ${job}' };
  const lines = [
    [0, 'BEGIN', { jobName: 'A' }],
    [1, 'BEGIN', { jobName: 'B' }],
    [30, 'END', { jobName: 'A' }],
    [31, 'END', { jobName: 'B', origin: 'web1' }],
    [90, 'other'],
  ];
  expect(replayed(action, lines)).toEqual(['90 enter "CANCEL B", since the awaited message did not come']);
});

test('a flood and a loop each stop an action, with one alert', () => {
  const flood = replayed(
    { message: 'X', reply: 'Y', perMinuteMax: 2 },
    [0, 1, 2, 3, 61, 63].map((at) => [at, 'X']),
  );
  expect(flood.map((line) => line.slice(0, 13))).toEqual([
    '0 reply "Y"',
    '1 reply "Y"',
    '2 say "OFC22A',
    '63 reply "Y"',
  ]);
  const loop = replayed(
    { message: 'X', reply: 'Y' },
    [7, 8, 8].map((depth) => [0, 'X', { depth }]),
  );
  expect(loop.map((line) => line.slice(0, 13))).toEqual(['0 reply "Y"', '0 say "OFC21A']);
});

test.each(['*', 'ALL', 'A,CLASS=B', 'A B', 'PAY+'])('the capture %s does not reach a command', (value) => {
  const [outcome] = replayed({ message: { regex: 'drop (.*)' }, command: 'L RDR,${1}' }, [`drop ${value}`]);
  expect(outcome).toContain('not one plain word');
});

test('a capture is not read again for placeholders', () => {
  expect(replayed({ message: { regex: 'say (.*)' }, reply: '${1}' }, ['say ${job} $&'])).toEqual([
    '0 reply "${job} $&"',
  ]);
});

test.each([
  [{ message: { regex: '(a)\\1' } }, /RE2/],
  [{ message: 'X', command: '${text}' }, /verb/],
  [{ message: 'X', reply: '${2}' }, /no group/],
  [{ message: 'X', delay: '5s' }, /delays the command/],
  [{ message: 'X', frequency: 'soon', reply: '' }, /duration/],
  [{ message: 'X', expect: 'Y', reply: '' }, /add within/],
])('%j is refused', (action, cause) => {
  expect(actionSchema.safeParse({ name: 'A', ...action }).error.issues[0].message).toMatch(cause);
});

test('an action is explained in English', () => {
  const action = {
    name: 'A',
    message: { text: '0P==A', scan: [1, 3] },
    partition: '^F1',
    days: 'MT_____',
    hold: true,
    command: 'D A',
    delay: '01:30',
    frequency: '1h',
  };
  expect(explain(actionSchema.parse(action))).toBe(
    'When a message of any partition but F1 has "0P==A" (= is a digit) starting in columns 1 to 3, on MON and TUE: hold it in view; and enter "D A" after 90 seconds, at most once in 1 hour.',
  );
});

test('the shortcuts never pass over a message that fits', () => {
  const text = (maxLength) => fc.string({ unit: fc.constantFrom('a', 'b', '.', 'é'), maxLength });
  fc.assert(
    fc.property(fc.array(text(6)), text(30), (literals, line) => {
      const candidates = new LiteralIndex(literals).candidates(line);
      return literals.every((literal, index) => !line.includes(literal) || candidates.includes(index));
    }),
    { seed: 7 },
  );
  const pieces = fc.constantFrom(
    'a',
    'b',
    'ab',
    '\\.',
    '.',
    'a?',
    'b*',
    'a+',
    'b{0,2}',
    '(a|b)',
    '(?:ab)?',
    '[ab]',
    '[^a]',
    '|',
    '\\w',
    'é?',
  );
  fc.assert(
    fc.property(fc.array(pieces, { minLength: 1, maxLength: 5 }), text(8), (parts, line) => {
      const regex = parts.join('');
      return !RE2JS.compile(regex).matcher(line).find() || line.includes(requiredLiteral(regex));
    }),
    { seed: 7, numRuns: 2000 },
  );
});

test('an action whose mask hides what it looks for still has its other effects', () => {
  const action = actionSchema.parse({
    name: 'KEY',
    message: { regex: 'token=(\\w+)' },
    mask: true,
    highlight: true,
    command: 'MSGOP seen',
  });
  const seen = {
    id: '1',
    at: 0,
    kind: 'MESSAGE',
    text: 'x token=abc',
    partition: 'BG',
    replyId: 0,
    routingCodes: [],
  };
  const [{ message, would }] = new Replay(new RuleSet([action], 'UTC')).take(seen);
  expect([message.text, would.at(-1)]).toEqual(['x token=***', 'enter "MSGOP seen"']);
});
