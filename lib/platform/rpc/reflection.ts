import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { BinaryReader } from '@bufbuild/protobuf/wire';
import type { MethodDefinition, Server, UntypedHandleCall } from '@grpc/grpc-js';

/** Each contract file's encoded descriptor, from the set that buf builds. */
function fileDescriptors(): Buffer[] {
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

interface Reflector {
  readonly method: MethodDefinition<object, object>;
  readonly handle: UntypedHandleCall;
}

function reflectorsByPath(services: string[]): Map<string, Reflector> {
  const library: typeof import('@grpc/reflection') = createRequire(import.meta.url)('@grpc/reflection');
  // The library takes a proto-loader package, but reads only the descriptors that its types carry.
  const contracts = {
    format: 'Protocol Buffer 3 EnumDescriptorProto' as const,
    type: {},
    fileDescriptorProtos: fileDescriptors(),
  };
  const reflectors = new Map<string, Reflector>();
  new library.ReflectionService({ contracts }, { services }).addToServer({
    addService: ({ ServerReflectionInfo: method }, { ServerReflectionInfo: handle }) => {
      if (method && handle) reflectors.set(method.path, { method, handle });
    },
  });
  return reflectors;
}

/** The library's index of the contracts costs a quarter of a service's start, so the first call builds it. */
export function addReflection(server: Server, services: string[]): void {
  let reflectors: Map<string, Reflector> | undefined;

  for (const version of ['v1', 'v1alpha']) {
    const path = `/grpc.reflection.${version}.ServerReflection/ServerReflectionInfo`;
    const reflector = (): Reflector => {
      reflectors ??= reflectorsByPath(services);
      const found = reflectors.get(path);
      if (!found) throw new Error(`@grpc/reflection does not serve ${path}`);
      return found;
    };
    const handle = (call: unknown): void => Reflect.apply(reflector().handle, undefined, [call]);
    server.register(
      path,
      handle,
      (response: object) => reflector().method.responseSerialize(response),
      (bytes) => reflector().method.requestDeserialize(bytes),
      'bidi',
    );
  }
}
