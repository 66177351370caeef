// Writes made-up files as a mainframe would send them: `node sample-data.js accounts`, or `postings`.

let seed = 22;
function between(low, high) {
  seed = (seed * 48_271) % 2_147_483_647;
  return low + (seed % (high - low + 1));
}

const runs = {
  ' ': 0x40,
  abcdefghi: 0x81,
  jklmnopqr: 0x91,
  stuvwxyz: 0xa2,
  ABCDEFGHI: 0xc1,
  JKLMNOPQR: 0xd1,
  STUVWXYZ: 0xe2,
  '0123456789': 0xf0,
};
const codes = new Map(
  Object.entries(runs).flatMap(([run, first]) =>
    [...run].map((character, index) => [character, first + index]),
  ),
);
const digitsOf = (value, count) => String(Math.abs(value)).padStart(count, '0');
const signOf = (value) => (value < 0 ? 'd' : 'c');

const text = (value, length = value.length) =>
  Buffer.from([...value.padEnd(length)].map((character) => codes.get(character)));
const packed = (value, bytes, sign = signOf(value)) =>
  Buffer.from(digitsOf(value, bytes * 2 - 1) + sign, 'hex');
const binary = (value, bytes) => Buffer.from(value.toString(16).padStart(bytes * 2, '0'), 'hex');
const zoned = (value, count) =>
  Buffer.from(
    digitsOf(value, count).replace(
      /\d/g,
      (digit, index) => (index < count - 1 ? 'f' : signOf(value)) + digit,
    ),
    'hex',
  );

// In EBCDIC's order, letters come before digits.
const ids = [...'GS179'].flatMap((kind) =>
  Array.from({ length: 10 }, (_, index) => `${kind}${10_000 + index * 37}`),
);
const names = ['Adler', 'Baptiste', 'Chen', 'Dube', 'Eriksen', 'Farouk', 'Gomez'];

function accounts() {
  return ids.flatMap((id) => [
    text(id),
    text(['N01', 'S02', '300'][between(0, 2)]),
    text(`${names[between(0, 6)]} and ${names[between(0, 6)]}`, 20),
    packed(between(-200_000, 900_000), 6),
    zoned(-between(0, 300_000), 9),
    binary(between(0, 500), 2),
    packed(20_261_231, 5, 'f'),
    packed(20_261_200 + between(1, 31), 5, 'f'),
  ]);
}

function postings() {
  const amounts = Array.from({ length: 400 }, () => between(-150_000, 140_000));
  const details = amounts.flatMap((amount, index) => [
    text('D'),
    text(ids[between(0, ids.length)] ?? 'X99999'),
    binary(index + 1, 4),
    packed(amount, 5),
  ]);
  const total = amounts.reduce((sum, amount) => sum + amount);
  return [...details, text(`T${digitsOf(amounts.length, 6)}`), zoned(total, 9)];
}

process.stdout.write(Buffer.concat(process.argv[2] === 'postings' ? postings() : accounts()));
