// A cataloged phase is a Linux program for EXEC, followed by the same programs as a shared object for CALL.

const mark = Buffer.from('OPSFRAME CALLABLE 1');
const lengthBytes = 4;

export interface Callable {
  readonly program: string;
  readonly sharedObject: Buffer;
}

export function withCallable(executable: Buffer, { program, sharedObject }: Callable): Buffer {
  const part = Buffer.concat([Buffer.from(`${program}\n`), sharedObject]);
  const length = Buffer.alloc(lengthBytes);
  length.writeUInt32BE(part.length);
  return Buffer.concat([executable, part, length, mark]);
}

export function callableIn(phase: Buffer): Callable | undefined {
  const end = phase.length - mark.length - lengthBytes;
  if (end < 0 || !phase.subarray(-mark.length).equals(mark)) return undefined;
  const part = phase.subarray(Math.max(end - phase.readUInt32BE(end), 0), end);
  const lineEnd = part.indexOf('\n');
  return { program: part.toString('utf8', 0, lineEnd), sharedObject: part.subarray(lineEnd + 1) };
}
