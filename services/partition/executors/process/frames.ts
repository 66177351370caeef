// The framing between a partition and its launcher. launcher.pl lists the frames.

const headerBytes = 5;

export function encodeFrame(type: string, fields: readonly (string | number)[] = []): Buffer {
  const payload = fields.join('\0');
  const frame = Buffer.allocUnsafe(headerBytes + Buffer.byteLength(payload));
  frame.write(type, 0, 'latin1');
  frame.writeUInt32BE(frame.length - headerBytes, 1);
  frame.write(payload, headerBytes);
  return frame;
}

/** Returns a function that takes a stream's chunks and calls `onFrame` for each whole frame. */
export function frameDecoder(onFrame: (type: string, payload: Buffer) => void): (chunk: Buffer) => void {
  let pending: Buffer = Buffer.alloc(0);

  return (chunk) => {
    pending = pending.length === 0 ? chunk : Buffer.concat([pending, chunk]);
    while (pending.length >= headerBytes) {
      const end = headerBytes + pending.readUInt32BE(1);
      if (pending.length < end) return;

      const frame = pending.subarray(0, end);
      pending = pending.subarray(end);
      onFrame(frame.toString('latin1', 0, 1), frame.subarray(headerBytes));
    }
  };
}
