import { expect, test } from 'vitest';
import { itemsOf } from './values.ts';

const itemsIn = (list) => itemsOf({ head: { params: { list } } }, 'task', '${params.list}');

test.each([
  ['[12345678901234567890, 1.10,1e3]', ['12345678901234567890', '1.10', '1e3']],
  ['["a,]\\"", "", {"k":[1,2]}, [3], null]', ['a,]"', '', '{"k":[1,2]}', '[3]', 'null']],
  [' [ ] ', []],
])('the items of %s are as they were written', (list, items) => {
  expect(itemsIn(list)).toEqual(items);
});

test.each(['a,b', '{"a":1}'])('%s is no list', (list) => {
  expect(() => itemsIn(list)).toThrow('expected a JSON list');
});
