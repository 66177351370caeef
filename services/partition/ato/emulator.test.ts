import { expect, test } from 'vitest';
import { emulatorCommand } from './emulator.ts';

test('a missing s3270 is named, with the remedy', () => {
  expect(() => emulatorCommand('/no/such folder')).toThrow(
    /s3270 is not on the PATH.*Install the package s3270/,
  );
});
