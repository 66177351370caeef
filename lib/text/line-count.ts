/**
 * The line feeds in a job's output, which is bytes in no particular encoding. Every spooled byte passes
 * through here, so it looks at four at a time. `indexOf` is slower than that on short lines.
 */
export function countLines(output: Uint8Array): number {
  const words = new DataView(output.buffer, output.byteOffset, output.length);
  const wordsEnd = output.length - (output.length % 4);
  let lines = 0;

  for (let index = 0; index < wordsEnd; index += 4) {
    // A line feed becomes a zero byte, and only a zero byte leaves its top bit set in `marks`.
    const word = words.getInt32(index, true) ^ 0x0a0a0a0a;
    const marks = ~(((word & 0x7f7f7f7f) + 0x7f7f7f7f) | word | 0x7f7f7f7f);
    lines += Math.imul(marks >>> 7, 0x01010101) >>> 24;
  }
  for (let index = wordsEnd; index < output.length; index++) if (output[index] === 0x0a) lines++;
  return lines;
}
