import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import {
  DiskServiceService,
  ReadDataSetResponse,
  WriteDataSetRequest,
} from '../../contracts/gen/opsframe/devices/v1/disks.ts';
import { withBulkShortcuts } from './bulk.ts';

test.each([0, 16_383, 16_384, 2 ** 21 - 1, 2 ** 21])(
  '%i bytes of data mean the same with and without the shortcuts',
  (length) => {
    const data = randomBytes(length);
    const comparable = (message) => ({ ...message, data: message.data.equals(data) });
    for (const [usual, side, message] of [
      [DiskServiceService.writeDataSet, 'request', WriteDataSetRequest.create({ data })],
      [
        DiskServiceService.writeDataSet,
        'request',
        WriteDataSetRequest.create({ data, requestId: 'a', last: true }),
      ],
      [DiskServiceService.readDataSet, 'response', ReadDataSetResponse.create({ data })],
    ]) {
      const short = withBulkShortcuts(usual);
      for (const [sender, receiver] of [
        [short, usual],
        [usual, short],
        [short, short],
      ])
        expect(comparable(receiver[`${side}Deserialize`](sender[`${side}Serialize`](message)))).toEqual(
          comparable(message),
        );
    }
  },
);
