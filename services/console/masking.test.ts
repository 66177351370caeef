import { expect, test } from 'vitest';
import { masked } from './masking.ts';

test.each([
  ['LOGON PW=swordfish NOW', 'LOGON PW=******** NOW'],
  ['// ID USER=ANNA,PWD=a,b,CLASS=A', '// ID USER=ANNA,PWD=********,CLASS=A'],
  ["password='two words' and Password = x", 'password=******** and Password = ********'],
  ['DB_PASSWORD="left open', 'DB_PASSWORD=********'],
  ['NO SECRET HERE, PW=', 'NO SECRET HERE, PW='],
])('%s is masked as %s', (text, expected) => {
  expect(masked(text)).toBe(expected);
});
