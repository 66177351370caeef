/**
 * Shortcuts for messages that are mostly one field of bytes. The generated code copies such a field three times to send
 * it and once to receive it, and collecting those copies costs more than converting the records in them.
 */
import type { Method } from './definition.ts';

const bulkBytesMin = 16 * 1024;
const empty = Buffer.alloc(0);

/** By method: the number of the field `data` in its requests or its responses. */
const dataFields: Record<string, { request?: number; response?: number }> = {
  '/opsframe.devices.v1.DiskService/WriteDataSet': { request: 3 },
  '/opsframe.devices.v1.DiskService/ReadDataSet': { response: 2 },
};

/** The field's tag, and its length as a varint. */
function headOf(field: number, length: number): Buffer {
  const head = [(field << 3) | 2];
  let rest = length;
  for (; rest > 0x7f; rest >>>= 7) head.push((rest & 0x7f) | 0x80);
  return Buffer.from([...head, rest]);
}

function serializer(field: number, usual: (message: object) => Buffer): (message: object) => Buffer {
  return (message) => {
    const data = 'data' in message && Buffer.isBuffer(message.data) ? message.data : empty;
    if (data.length < bulkBytesMin) return usual(message);
    return Buffer.concat([usual({ ...message, data: empty }), headOf(field, data.length), data]);
  };
}

function deserializer(field: number, usual: (bytes: Buffer) => object): (bytes: Buffer) => object {
  // The head of a message of 16 KiB to 2 MiB has this length.
  const headBytes = 4;
  return (bytes) => {
    const length = bytes.length - headBytes;
    const isOnlyData = length >= bulkBytesMin && headOf(field, length).equals(bytes.subarray(0, headBytes));
    return isOnlyData ? { ...usual(empty), data: bytes.subarray(headBytes) } : usual(bytes);
  };
}

export function withBulkShortcuts(method: Method): Method {
  const { request, response } = dataFields[method.path] ?? {};
  return {
    ...method,
    ...(request && {
      requestSerialize: serializer(request, method.requestSerialize),
      requestDeserialize: deserializer(request, method.requestDeserialize),
    }),
    ...(response && {
      responseSerialize: serializer(response, method.responseSerialize),
      responseDeserialize: deserializer(response, method.responseDeserialize),
    }),
  };
}
