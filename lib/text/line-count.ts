/** The line feeds in a job's output, which is bytes in no particular encoding. */
export function countLines(output: Uint8Array): number {
  let lines = 0;
  for (let index = 0; index < output.length; index++) if (output[index] === 0x0a) lines++;
  return lines;
}
