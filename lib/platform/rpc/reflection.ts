import { readFileSync } from 'node:fs';
import { BinaryReader } from '@bufbuild/protobuf/wire';
import type { Server } from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';

/** Each contract file's encoded descriptor, from the set that buf builds. */
export function fileDescriptors(): Buffer[] {
  const reader = new BinaryReader(
    readFileSync(new URL('../../contracts/gen/descriptors.binpb', import.meta.url)),
  );
  const files: Buffer[] = [];
  while (reader.pos < reader.len) {
    reader.tag();
    files.push(Buffer.from(reader.bytes()));
  }
  return files;
}

export function addReflection(server: Server, services: string[]): void {
  // The library takes a proto-loader package, but reads only the descriptors that its types carry.
  const contracts = {
    format: 'Protocol Buffer 3 EnumDescriptorProto' as const,
    type: {},
    fileDescriptorProtos: fileDescriptors(),
  };
  new ReflectionService({ contracts }, { services }).addToServer(server);
}
