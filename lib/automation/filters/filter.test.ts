import { expect, test } from 'vitest';
import { filterOf } from './filter.ts';

const usual = {
  id: '',
  at: 0,
  kind: 'MESSAGE',
  level: 'INFORMATION',
  system: 'SYSA',
  partition: 'BG',
  replyId: 0,
  routingCodes: [2],
};
const shown = (entries, text, more = {}) => filterOf(entries)({ ...usual, text, ...more });

test.each([
  ["MES(1,1)=='#1'", '#1 literal', {}, true],
  ['MES(1,1)==#@$%&+', '1a2. x', {}, true],
  ['MES(1,1)==#@', 'a1', {}, false],
  ['MES(3,4)==A*Z', '12 A to Z', {}, true],
  ['MES(1,3)==A*Z', '12 A to Z', {}, false],
  ["mes(1,1)='eoj'", 'EOJ', {}, true],
  ["MES(1,1)=='eoj'", 'EOJ', {}, false],
  ["MES(1,1)=='IT''S'", "IT'S", {}, true],
  ['PAR==F#', '', { partition: 'F2' }, true],
  ["NOT PAR=='BG' OR N/A", '', {}, false],
  ["JOB==PAY* AND NOT SYS=='SYSB'", '', { jobName: 'PAYROLL' }, true],
  ['JOB==*', '', {}, false],
  ['ROU=(1-3)', '', {}, true],
  ['ROU==(1-3)', '', {}, false],
  ['DES=(5)', '', { kind: 'RESPONSE' }, true],
  ['LEV=(W)', '', { kind: 'PROMPT' }, true],
  ['ATT=(HIG)', '', { display: { highlight: true } }, true],
  ['MIS=(FED)', '', { origin: 'web1' }, true],
  ["CART=='ANN'", '', { operator: 'ANN' }, true],
  ['V07', '', {}, false],
  ['N/A', '', {}, true],
])('IF %s on "%s"', (condition, text, more, hides) => {
  expect(shown([`SET ACT=SUP IF ${condition}`], text, more) === undefined).toBe(hides);
});

test('END passes over later entries, which otherwise override', () => {
  const entries = [
    "SET ACT=HLT(,RED,BLI,):END IF MES(1,1)=='A'",
    'SET ACT=HLH(,BLU,,HIG):BEP IF N/A',
    'SET ACT=UNH IF N/A',
  ];
  expect(shown(entries, 'A')).toEqual({ colour: 'RED', attribute: 'BLI' });
  expect(shown(entries, 'B')).toEqual({
    colour: 'BLU',
    highlight: true,
    beep: true,
    hold: false,
    unhold: true,
  });
});

test.each([
  ['SET ACT=HLT(,MAUVE) IF N/A', /column 12, expected .* not MAU/],
  ['SET ACT=SUP IF COLOUR=(1)', /column 16, expected a condition/],
  ['SET ACT=SUP IF V01 OR V02 OR V03', /two conditions/],
  ['SET ACT=SUP IF ROU=(9-2)', /ranges/],
])('%s is refused', (entry, cause) => {
  expect(() => filterOf([entry])).toThrow(cause);
});
