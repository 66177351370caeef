import { expect, test } from 'vitest';
import { masked, withoutSecrets } from './masking.ts';

test.each([
  ['LOGON PW=swordfish NOW', 'LOGON PW=******** NOW'],
  ['// ID USER=ANNA,PWD=a,b,CLASS=A', '// ID USER=ANNA,PWD=********,CLASS=A'],
  ["password='two words' and Password = x", 'password=******** and Password = ********'],
  ['DB_PASSWORD="left open', 'DB_PASSWORD=********'],
  ['VMSCHED QUERY * (USER ANN PASSWORD hush LONG', 'VMSCHED QUERY * (USER ANN PASSWORD ******** LONG'],
  ["vmsched cancel x (p 'two words' user ann", 'vmsched cancel x (p ******** user ann'],
  ['VMSCHED QUERY USER ANN PASS hush', 'VMSCHED QUERY USER ANN PASS ********'],
  ['VMSCHED HOLD X (USER P PA hush', 'VMSCHED HOLD X (USER P ******** ********'],
  ['* then vmsched skip p x (passw hush', '* then vmsched skip p x (passw ********'],
  ['vmsched query (print long', 'vmsched query (print long'],
  ['THE PASSWORD OF (P X) IS OLD', 'THE PASSWORD OF (P X) IS OLD'],
  ['* $$ SLI ICCF=(PAY,hush),LIB=(10,12)', '* $$ SLI ICCF=(PAY,********),LIB=(10,12)'],
  ['NO SECRET HERE, PW=', 'NO SECRET HERE, PW='],
])('%s is masked as %s', (text, expected) => {
  expect(masked(text)).toBe(expected);
});

test('a masked reply is hidden where a message quotes it, whole or in part', () => {
  const lines = ['"TOP.SECRET-WORD" is not a statement', 'REPLY GO'];
  expect(withoutSecrets(lines, ['top.secret-word-and-more', 'GO'])).toEqual([
    '"********" is not a statement',
    'REPLY GO',
  ]);
});
