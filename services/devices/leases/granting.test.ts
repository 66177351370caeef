import { expect, test } from 'vitest';
import { grant } from './granting.ts';

const drive = (address, down = false) => ({ address, type: '3420', volume: '', down });
const claim = (...choices) => ({ choices, reel: '', unit: 'SYS001', target: '', permanent: false });

function room() {
  let leases = [];
  return (holder, devices, dataSets = []) => {
    const answer = grant({ holder, description: holder, devices, dataSets }, leases);
    leases = [...leases.filter((each) => each.holder !== holder), answer.lease];
    return { ...answer, addresses: answer.lease.devices.map(({ address }) => address) };
  };
}

test('a generic claim takes a free drive, and one that finds none says why', () => {
  const hold = room();
  const any = claim(drive('280'), drive('281'), drive('282', true));
  expect(hold('A', [any]).addresses).toEqual(['280']);
  expect(hold('B', [any]).addresses).toEqual(['281']);
  expect(hold('C', [any]).obstacle).toBe('A has 280, B has 281, 282 is down');
});

test('disks are shared, and a data set on an unknown volume clashes with the same id on any', () => {
  const hold = room();
  const disk = claim({ address: '141', type: '3390', volume: 'SYSWK1', down: false });
  hold('A', [disk], [{ fileId: 'PAY', volume: 'SYSWK1' }]);
  expect(hold('B', [disk], [{ fileId: 'PAY', volume: 'SYSWK2' }]).obstacle).toBe('');
  expect(hold('C', [], [{ fileId: 'PAY', volume: '' }]).obstacle).toBe('A is writing PAY');
});

test('a holder that waits keeps what it has, unless it closes a circle', () => {
  const hold = room();
  const [first, second] = [claim(drive('280')), claim(drive('281'))];
  hold('A', [first]);
  hold('B', [second]);
  expect(hold('A', [first, second])).toMatchObject({ addresses: ['280'], yielded: false });
  expect(hold('B', [second, first])).toMatchObject({ addresses: [], yielded: true });
  expect(hold('A', [first, second])).toMatchObject({ addresses: ['280', '281'], obstacle: '' });
});
