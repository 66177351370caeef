/** The 3270 data stream: write commands going out, and a key with the modified fields coming in. */
import { overtyped } from './characters.ts';
import { type Device, defaultSize, ProtocolError } from './device.ts';
import { attributeMark, type Layout, type Position } from './layout.ts';

const commands = { write: 0xf1, eraseWrite: 0xf5, eraseWriteAlternate: 0x7e };
const orders = { setAddress: 0x11, insertCursor: 0x13, startField: 0x1d, startExtended: 0x29 };
const control = { alarm: 0x04, unlock: 0x02 };
const pairs = { attribute: 0xc0, highlight: 0x41, colour: 0x42 };

/** The printable byte that carries each value of six bits. */
const sixBits = Buffer.from(
  '40c1c2c3c4c5c6c7c8c94a4b4c4d4e4f50d1d2d3d4d5d6d7d8d95a5b5c5d5e5f' +
    '6061e2e3e4e5e6e7e8e96a6b6c6d6e6ff0f1f2f3f4f5f6f7f8f97a7b7c7d7e7f',
  'hex',
);
const coded = (value: number): number => sixBits[value & 0x3f] ?? 0;

const functionKeys = Buffer.from('f1f2f3f4f5f6f7f8f97a7b7cc1c2c3c4c5c6c7c8c94a4b4c', 'hex');
const keysWithFields = new Map([
  [0x7d, 'ENTER'],
  ...[...functionKeys].map((aid, index): [number, string] => [aid, `PF${index + 1}`]),
]);
const bareKeys = new Map([
  [0x6d, 'CLEAR'],
  [0x6c, 'PA1'],
  [0x6e, 'PA2'],
  [0x6b, 'PA3'],
]);

export interface Keystroke {
  /** ENTER, CLEAR, PF1 to PF24 or PA1 to PA3. */
  readonly key: string;
  readonly cursor: Position;
  /** Of the fields that were typed in, by name. */
  readonly typed: Record<string, string>;
}

const setAddress = (address: number): number[] => [orders.setAddress, coded(address >> 6), coded(address)];

function startField(cell: number, { isExtended }: Device): number[] {
  const extras = [
    [pairs.highlight, (cell >> 16) & 0xff],
    [pairs.colour, (cell >> 8) & 0xff],
  ].filter(([, value]) => isExtended && value);
  return extras.length === 0
    ? [orders.startField, coded(cell)]
    : [orders.startExtended, extras.length + 1, pairs.attribute, coded(cell), ...extras.flat()];
}

function differences({ cells }: Layout, before: Uint32Array | undefined, device: Device): number[] {
  const bytes: number[] = [];
  let next = -1;
  for (let address = 0; address < cells.length; address++) {
    const cell = cells[address] ?? 0;
    if (cell === (before?.[address] ?? 0)) continue;
    if (address !== next) bytes.push(...setAddress(address));
    if (cell < attributeMark) bytes.push(cell);
    else bytes.push(...startField(cell, device));
    next = address + 1;
  }
  return bytes;
}

export function writeScreen(
  layout: Layout,
  device: Device,
  { cursor, alarm, locked }: { cursor: Position; alarm?: boolean | undefined; locked?: boolean | undefined },
): Buffer {
  const { rows, columns } = layout.size;
  const isDefault = rows === defaultSize.rows && columns === defaultSize.columns;
  return Buffer.from([
    isDefault ? commands.eraseWrite : commands.eraseWriteAlternate,
    coded((alarm ? control.alarm : 0) | (locked ? 0 : control.unlock)),
    ...differences(layout, undefined, device),
    ...setAddress(Math.min(cursor.row * columns + cursor.column, rows * columns - 1)),
    orders.insertCursor,
  ]);
}

/** Leaves the cursor, the keyboard and what is being typed as they are. */
export function writeChanges(layout: Layout, before: Layout, device: Device): Buffer {
  return Buffer.from([commands.write, coded(0), ...differences(layout, before.cells, device)]);
}

function addressAt(record: Buffer, offset: number, { cells }: Layout): number {
  const [high, low] = [record[offset], record[offset + 1]];
  if (high === undefined || low === undefined) throw new ProtocolError('an address is cut short');
  const address = high < 0x40 ? (high << 8) | low : ((high & 0x3f) << 6) | (low & 0x3f);
  if (address >= cells.length) throw new ProtocolError('an address is off the screen');
  return address;
}

/** Only the layout's input fields are heeded, whatever else the terminal sends. */
export function readKeystroke(record: Buffer, layout: Layout): Keystroke {
  const aid = record[0] ?? 0;
  const bare = bareKeys.get(aid);
  if (bare) return { key: bare, cursor: { row: 0, column: 0 }, typed: {} };
  const key = keysWithFields.get(aid);
  if (!key) throw new ProtocolError('a record starts with no key');

  const { columns } = layout.size;
  const cursor = addressAt(record, 1, layout);
  const typed: Record<string, string> = {};
  for (let order = record.indexOf(orders.setAddress, 3); order >= 0; ) {
    const input = layout.inputs.get(addressAt(record, order + 1, layout));
    const start = order + 3;
    order = record.indexOf(orders.setAddress, start);
    if (!input) continue;
    const text = layout.characters.typedText(record.subarray(start, order < 0 ? record.length : order));
    typed[input.name] = overtyped(
      input.text,
      text.slice(0, input.length).trimEnd(),
      input.length,
      layout.characters,
    );
  }
  return { key, cursor: { row: Math.floor(cursor / columns), column: cursor % columns }, typed };
}
