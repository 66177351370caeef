import { expect, test } from 'vitest';
import { isAfterStart, KeyOrder } from '../../../../lib/records/keys.ts';
import { Cluster } from './cluster.ts';
import { KeyedFile } from './keyed-file.ts';

const [prime, alternate] = [
  { offset: 0, length: 2 },
  { offset: 2, length: 1 },
];
const orderBy = (key) => new KeyOrder(key, prime, () => false);

function fileOf(stored: string[], opening = {}, duplicates = true) {
  const seek = async (request) => {
    const order = orderBy(request.key);
    const all = stored
      .map((text) => Buffer.from(text))
      .sort((one, other) => order.positionOf(one).compare(order.positionOf(other)));
    const side = all.filter(
      (record) => isAfterStart(order.positionOf(record), request) !== request.backwards,
    );
    const records = (request.backwards ? side.reverse() : side).slice(0, request.count);
    return {
      records,
      positions: records.map((record) => order.positionOf(record)),
      more: records.length === request.count,
    };
  };
  const file = new KeyedFile({
    opening: { mode: 'I-O', sequentialAccess: false, recordBytesMin: 3, recordBytesMax: 3, ...opening },
    cluster: new Cluster(prime, { seek }),
    hasSlots: false,
    mayChange: () => false,
    own: orderBy(prime),
    keys: [
      { order: orderBy(prime), duplicates: false },
      { order: orderBy(alternate), duplicates },
    ],
    coding: undefined,
  });
  return async (verb, record = '', key = 0, how = 0, unread = 0) => {
    const { status, data = '' } = await file.answer({
      verb,
      numbers: [1, 0, key, how, 0, unread],
      data: Buffer.from(record),
    });
    return `${status}${data && ` ${data}`}`;
  };
}

test.each([1, 2, 3])('random statements do what they do to a plain map, with seed %d', async (seed) => {
  let state = seed;
  const below = (count) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % count;
  };
  const randomRecord = () => `${10 + below(40)}${'abcd'[below(4)]}`;
  const model = new Map(
    Array.from({ length: 30 }, randomRecord).map((record) => [record.slice(0, 2), record]),
  );
  const run = fileOf([...model.values()]);

  for (let turn = 0; turn < 300; turn++) {
    const record = randomRecord();
    const key = record.slice(0, 2);
    const old = model.get(key);
    const written = old !== record && [...model.values()].some((each) => each[2] === record[2]) ? '2' : '0';
    const verb = ['READ', 'WRITE', 'REWRITE', 'DELETE', 'START'][below(5)];
    if (verb === 'READ') expect(await run(verb, record)).toBe(old ? `0 ${old}` : '23');
    if (verb === 'WRITE') expect(await run(verb, record)).toBe(old ? '22' : written);
    if (verb === 'REWRITE') expect(await run(verb, record)).toBe(old ? written : '23');
    if (verb === 'DELETE') expect(await run(verb, record)).toBe(old ? '0' : '23');
    if (verb === (old ? 'REWRITE' : 'WRITE')) model.set(key, record);
    if (verb === 'DELETE') model.delete(key);
    if (verb !== 'START') continue;

    const [byAlternate, backwards] = [below(2), below(2)];
    const keyOf = (each) => (byAlternate ? each[2] : each.slice(0, 2));
    const sorted = [...model.values()].sort((one, other) =>
      keyOf(one) + one < keyOf(other) + other ? -1 : 1,
    );
    const wanted = backwards
      ? sorted.filter((each) => keyOf(each) <= keyOf(record)).reverse()
      : sorted.filter((each) => keyOf(each) > keyOf(record));
    expect(await run(verb, record, byAlternate, backwards ? 3 : 4)).toBe(wanted.length > 0 ? '0' : '23');
    for (const each of wanted) expect((await run('NEXT', '', 0, backwards)).slice(-3)).toBe(each);
    expect(await run('NEXT', '', 0, backwards)).toBe(wanted.length > 0 ? '10' : '46');
  }
});

test.each([
  ['a load out of order', { mode: 'OUTPUT' }, ['WRITE 40c', 'WRITE 35d', 'NEXT'], ['0', '21', '47']],
  ['an extension', { mode: 'EXTEND' }, ['WRITE 15c', 'WRITE 30a', 'WRITE 30c'], ['21', '22', '0']],
  [
    'a change without a READ',
    {},
    ['DELETE', 'WRITE 30c', 'NEXT', 'DELETE', 'DELETE'],
    ['43', '48', '0 10a', '0', '43'],
  ],
  ['a changed key', {}, ['NEXT', 'REWRITE 20c', 'NEXT', 'REWRITE 20a'], ['0 10a', '21', '0 20b', '22']],
  ['input', { mode: 'INPUT' }, ['NEXT', 'REWRITE 10c'], ['0 10a', '49']],
])('in sequential access, %s gets its statuses', async (_, opening, statements, statuses) => {
  const run = fileOf(['10a', '20b'], { sequentialAccess: true, ...opening }, false);
  for (const [index, statement] of statements.entries()) {
    const [verb, record] = statement.split(' ');
    expect(await run(verb, record)).toBe(statuses[index]);
  }
});

test('records that were read ahead and not used are not skipped', async () => {
  const run = fileOf(['10a', '20b', '30c', '40d'], { mode: 'INPUT' });
  expect(await run('AHEAD')).toMatch(/10a$/);
  expect(await run('AHEAD')).toMatch(/20b.*30c$/);
  expect(await run('DELETE', '20b', 0, 0, 1)).toBe('49');
  expect(await run('AHEAD')).toMatch(/^0 .{7}30c.{7}40d$/);
  expect(await run('NEXT', '', 0, 1, 1)).toBe('0 20b');
});
