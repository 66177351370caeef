import type { MethodDefinition } from '@grpc/grpc-js';
import { withBulkShortcuts } from './bulk.ts';

/** A service as ts-proto describes it, such as `PowerServiceService`. */
export type Definition = Record<string, { path: string; requestStream: boolean; responseStream: boolean }>;

export type RequestOf<M> = M extends { requestDeserialize(bytes: Buffer): infer R } ? R : never;
export type ResponseOf<M> = M extends { responseDeserialize(bytes: Buffer): infer R } ? R : never;

/** Picks a type by the method's kind. */
export type ByKind<M, Unary, ServerStream, ClientStream, Duplex> = M extends { requestStream: true }
  ? M extends { responseStream: true }
    ? Duplex
    : ClientStream
  : M extends { responseStream: true }
    ? ServerStream
    : Unary;

export type Method = MethodDefinition<object, object>;

/** The methods with their message types erased, for code that treats all alike. */
export function methodsOf(definition: Definition): [string, Method][] {
  return Object.entries(definition as Record<string, Method>).map(([name, method]) => [
    name,
    withBulkShortcuts(method),
  ]);
}
