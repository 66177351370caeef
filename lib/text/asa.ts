// ASA carriage control: the first character of each line tells the printer how to move before printing it.

const lineFeed = 0x0a;

/** What goes before the text. A line to be printed over the last one (+) gets a line of its own. */
const movements = new Map(
  Object.entries({ ' ': '', '+': '', '0': '\n', '-': '\n\n', '1': '\f' }).map(([control, movement]) => [
    control.charCodeAt(0),
    Buffer.from(movement),
  ]),
);

/** Turns control characters into line and form feeds. A line that starts with anything else stays whole. */
export function fromAsa(bytes: Buffer, midLine: boolean): Buffer {
  const pieces: Buffer[] = [];

  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(lineFeed, start) + 1 || bytes.length;
    const movement = start === 0 && midLine ? undefined : movements.get(bytes.readUInt8(start));
    if (movement) pieces.push(movement);
    pieces.push(bytes.subarray(movement ? start + 1 : start, end));
    start = end;
  }
  return Buffer.concat(pieces);
}
