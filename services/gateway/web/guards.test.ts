import { expect, test } from 'vitest';
import { checkHost, checkOrigin } from './guards.ts';

const proxy = 'https://ops.example';

function passes(check) {
  try {
    check();
    return true;
  } catch (error) {
    expect(error.code).toBe('PERMISSION_DENIED');
    return false;
  }
}

test.each([
  ['127.0.0.1:80', '127.0.0.1:80', undefined, true],
  ['localhost:80', '127.0.0.1:80', undefined, true],
  ['[::1]:80', '127.0.0.1:80', undefined, true],
  ['127.0.0.1.other.example', '127.0.0.1:80', undefined, false],
  [undefined, '127.0.0.1:80', undefined, false],
  ['ops.example', '127.0.0.1:80', proxy, true],
  ['other.example', '127.0.0.1:80', proxy, false],
  ['other.example', '0.0.0.0:80', undefined, true],
])('the host %s, on %s with the URL %s, passes: %s', (host, listen, url, expected) => {
  expect(passes(() => checkHost({ host }, listen, url))).toBe(expected);
});

test.each([
  ['http://localhost:80', 'web', false],
  ['http://localhost:81', 'web', true],
  ['http://localhost:81', undefined, false],
  [proxy, 'web', true],
  ['http://ops.example', 'web', false],
  ['null', 'web', false],
  [undefined, 'web', false],
])('a request to localhost:81 from %s with the mark %s passes: %s', (origin, mark, expected) => {
  expect(passes(() => checkOrigin({ host: 'localhost:81', origin, 'x-opsframe': mark }, proxy))).toBe(
    expected,
  );
});
