// Carries a refusal's reason and place across gRPC, as a google.rpc.ErrorInfo in the call's trailers.
import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';
import { Metadata } from '@grpc/grpc-js';
import type { Refusal, RefusalFacts } from '../refusal.ts';

const domain = 'opsframe';
const typeUrl = 'type.googleapis.com/google.rpc.ErrorInfo';

/** The standard trailer. It holds a google.rpc.Status, which repeats the message and has the ErrorInfo as a detail. */
const statusTrailer = 'grpc-status-details-bin';
/** The ErrorInfo alone, for a message that is too long to send twice. */
const infoTrailer = 'google.rpc.errorinfo-bin';
/** Many clients drop a call whose trailers pass 8 KiB, and the message is sent once escaped and once in base64. */
const repeatedLengthMax = 2600;
const fieldLengthMax = 200;

type Field = readonly [number: number, value: string | Uint8Array];

/** The three messages have only text, bytes and other messages for fields, but for the status's code. */
function encode(fields: readonly Field[], writer = new BinaryWriter()): Uint8Array {
  for (const [number, value] of fields)
    writer
      .tag(number, WireType.LengthDelimited)
      .bytes(typeof value === 'string' ? Buffer.from(value) : value);
  return writer.finish();
}

function valuesOf(message: Uint8Array, wanted: number): Buffer[] {
  const reader = new BinaryReader(message);
  const values: Buffer[] = [];
  while (reader.pos < reader.len) {
    const [number, type] = reader.tag();
    if (number === wanted && type === WireType.LengthDelimited) values.push(Buffer.from(reader.bytes()));
    else reader.skip(type);
  }
  return values;
}

const textOf = (message: Uint8Array, field: number): string => valuesOf(message, field)[0]?.toString() ?? '';

/** `message` is the refusal's message as it is sent, which may have been cut short. */
export function trailersOf(refusal: Refusal, code: number, message: string, isTruncated: boolean): Metadata {
  const { reason, field, line, column } = refusal;
  const facts = { field: field?.slice(0, fieldLengthMax), line, column, truncated: isTruncated || undefined };
  const metadata = Object.entries(facts)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]): Field => [
        3,
        encode([
          [1, key],
          [2, String(value)],
        ]),
      ],
    );
  const info = encode([[1, reason], [2, domain], ...metadata]);

  const trailers = new Metadata();
  if (encodeURI(message).length > repeatedLengthMax) {
    trailers.set(infoTrailer, Buffer.from(info));
    return trailers;
  }
  const withCode = new BinaryWriter().tag(1, WireType.Varint).int32(code);
  const status = encode(
    [
      [2, message],
      [
        3,
        encode([
          [1, typeUrl],
          [2, info],
        ]),
      ],
    ],
    withCode,
  );
  trailers.set(statusTrailer, Buffer.from(status));
  return trailers;
}

function errorInfoIn(trailers: Metadata): Buffer | undefined {
  const [status] = trailers.get(statusTrailer);
  const [alone] = trailers.get(infoTrailer);
  if (!Buffer.isBuffer(status)) return Buffer.isBuffer(alone) ? alone : undefined;
  const detail = valuesOf(status, 3).find((any) => textOf(any, 1) === typeUrl);
  return detail && valuesOf(detail, 2)[0];
}

/** Gives nothing for a peer that sends no ErrorInfo, or a broken one: the status's code and message still stand. */
export function factsIn(trailers: unknown): RefusalFacts {
  try {
    const info = trailers instanceof Metadata ? errorInfoIn(trailers) : undefined;
    if (!info) return {};
    const metadata = new Map(valuesOf(info, 3).map((entry) => [textOf(entry, 1), textOf(entry, 2)]));
    return {
      reason: textOf(info, 1) || undefined,
      field: metadata.get('field'),
      line: Number(metadata.get('line')) || undefined,
      column: Number(metadata.get('column')) || undefined,
      isTruncated: metadata.has('truncated'),
    };
  } catch {
    return {};
  }
}
