/** The host's side of TN3270: Telnet, the 3270 data stream, and screens of fields. */
export { type Characters, charactersOf } from './characters.ts';
export { type Keystroke, readKeystroke, writeChanges, writeScreen } from './data-stream.ts';
export { type Device, defaultSize, ProtocolError, type Size } from './device.ts';
export { type Colour, type Field, type Highlight, type Layout, layOut, type Position } from './layout.ts';
export { Telnet } from './telnet.ts';
