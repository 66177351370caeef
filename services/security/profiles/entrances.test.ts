import { expect, test } from 'vitest';
import { barrierAt } from './entrances.ts';

const office = { allow: ['10.1.0.0/16', '2001:db8::/32'], deny: ['10.1.9.9'] };

test.each([
  [{}, 'API', '192.0.2.1', undefined],
  [{ interfaces: { allow: ['WEB'], deny: [] } }, 'CLI', '10.1.0.1', 'the CLI interface'],
  [{ interfaces: { allow: [], deny: ['API'] } }, 'CLI', '10.1.0.1', undefined],
  [{ terminals: office }, 'WEB', '10.1.255.255', undefined],
  [{ terminals: office }, 'WEB', '10.2.0.1', 'a sign-on from 10.2.0.1'],
  [{ terminals: office }, 'WEB', '10.1.9.9', 'a sign-on from 10.1.9.9'],
  [{ terminals: office }, 'WEB', '2001:db8::7', undefined],
  [{ terminals: office }, 'WEB', '2001:db9::7', 'a sign-on from 2001:db9::7'],
])('the profile %j bars %s from %s: %s', (profile, way, address, expected) => {
  expect(barrierAt(profile, { interface: way, address })).toBe(expected);
});
