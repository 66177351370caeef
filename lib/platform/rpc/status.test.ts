import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { Refusal } from '../refusal.ts';
import { refusalOf, statusOf } from './status.ts';

const received = (status) => refusalOf(Object.assign(new Error('failed'), status), 'The peer');
const faults = [{ line: 3, column: 7, field: 'jobs.0.name', message: 'wrong' }];

test.each([10, 2600, 2601, 50_000])(
  'a refusal of %i characters keeps its reason and place, within 8 KiB of trailers',
  (length) => {
    const status = statusOf(
      new Refusal('INVALID_ARGUMENT', 'x'.repeat(length), { reason: 'DECK_INVALID', faults }),
    );
    expect(received(status)).toMatchObject({
      code: 'INVALID_ARGUMENT',
      reason: 'DECK_INVALID',
      line: 3,
      column: 7,
      field: 'jobs.0.name',
      isTruncated: length > 6000,
    });
    expect(JSON.stringify(status.metadata.toHttp2Headers()).length + status.details.length).toBeLessThan(
      7500,
    );
  },
);

test('without a reason of its own, or from a peer that sends none, the reason is the code', () => {
  expect(received(statusOf(new Refusal('NOT_FOUND', 'Gone.'))).reason).toBe('NOT_FOUND');
  expect(received({ code: 5, details: 'Gone.' }).reason).toBe('NOT_FOUND');
});

test('protoc reads the trailer as a google.rpc.Status with an ErrorInfo', () => {
  const { metadata } = statusOf(
    new Refusal('RESOURCE_EXHAUSTED', 'Full.', { reason: 'SPOOL_FULL', line: 12 }),
  );
  const { stdout } = spawnSync('protoc', ['--decode_raw'], {
    input: metadata.get('grpc-status-details-bin')[0],
  });
  expect(String(stdout).replace(/\s+/g, ' ')).toBe(
    '1: 8 2: "Full." 3 { 1: "type.googleapis.com/google.rpc.ErrorInfo" 2 { 1: "SPOOL_FULL" 2: "opsframe" 3 { 1: "line" 2: "12" } } } ',
  );
});
