import { expect, test } from 'vitest';
import { Screen } from './screen.ts';

test('a hidden field is blank, also where it wraps to the top of the screen', () => {
  const screen = new Screen(['0041 SF(c0=e0,42=f4) SA(42=f2) 0042 000c', '0043 SF(c0=cc) 0044 0045']);
  expect(screen.lines()).toEqual(['  B ', 'C   ']);
  expect(screen.inputFieldAt(0)).toEqual({ start: 6, length: 3, isProtected: false, isHidden: true });
  expect(screen.inputFieldAt(2)).toBeUndefined();
  expect(screen.inputFieldAt(5)).toBeUndefined();
});

test('an echoed secret is masked in either case and across rows', () => {
  expect(new Screen(['0058 0041', '0028 0058'], ['a(']).lines()).toEqual(['X*', '*X']);
});
