// One connection: screens go out, and keys come in.
import type { Socket } from 'node:net';
import {
  type Characters,
  type Device,
  defaultSize,
  type Field,
  type Keystroke,
  type Layout,
  layOut,
  type Position,
  ProtocolError,
  readKeystroke,
  type Size,
  Telnet,
  writeChanges,
  writeScreen,
} from './protocol/index.ts';

const unreadKeysMax = 16;
const unsentBytesMax = 256 * 1024;
const partingMs = 2000;

/** The connection has ended, and so must every dialog on it. */
export class Hangup extends Error {
  override readonly name = 'Hangup';
}

export interface Screen {
  readonly fields: readonly Field[];
  readonly cursor: Position;
  readonly size?: Size | undefined;
  readonly alarm?: boolean | undefined;
  /** No key is wanted yet. */
  readonly locked?: boolean | undefined;
}

export class Terminal {
  /** So long is a key waited for. */
  idleMs: number;
  device: Device = { size: defaultSize, isExtended: false };
  private readonly socket: Socket;
  private readonly characters: Characters;
  private readonly telnet: Telnet;
  private readonly ending = new AbortController();
  private readonly records: Buffer[] = [];
  private layout: Layout = layOut([], defaultSize);
  private isReady = false;
  private wake: (() => void) | undefined;

  constructor(socket: Socket, name: string, idleMs: number, characters: Characters) {
    this.characters = characters;
    this.socket = socket;
    this.idleMs = idleMs;
    this.telnet = new Telnet(name, {
      send: (bytes) => this.send(bytes),
      ready: (device) => {
        [this.device, this.isReady] = [device, true];
      },
      record: (record) => {
        if (this.records.push(record) > unreadKeysMax)
          throw new ProtocolError('keys come while the keyboard is locked');
      },
    });
    socket.setNoDelay().setKeepAlive(true, 60_000);
    socket.on('data', (bytes: Buffer) => this.receive(bytes));
    socket.on('close', () => this.hangUp('the terminal left'));
    if (socket.destroyed) this.hangUp('the terminal left');
  }

  /** Aborted when the connection ends. */
  get signal(): AbortSignal {
    return this.ending.signal;
  }

  async negotiate(): Promise<void> {
    this.telnet.start();
    if (!(await this.until(() => this.isReady, this.idleMs))) throw this.hangUp('it did not negotiate');
  }

  show({ fields, size = this.device.size, ...manner }: Screen): void {
    this.layout = layOut(fields, size, this.characters);
    this.telnet.sendRecord(writeScreen(this.layout, this.device, manner));
  }

  /** For a screen with the same input fields as the last. It disturbs nobody's typing. */
  update(fields: readonly Field[]): void {
    const before = this.layout;
    this.layout = layOut(fields, before.size, this.characters);
    if (this.records.length === 0) this.telnet.sendRecord(writeChanges(this.layout, before, this.device));
  }

  async keyWithin(waitMs: number): Promise<Keystroke | undefined> {
    await this.until(() => this.records.length > 0, waitMs);
    const record = this.records.shift();
    try {
      return record && readKeystroke(record, this.layout);
    } catch (error) {
      throw error instanceof ProtocolError ? this.hangUp(error.message) : error;
    }
  }

  async key(): Promise<Keystroke> {
    const keystroke = await this.keyWithin(this.idleMs);
    if (keystroke) return keystroke;
    throw this.part('This terminal was idle for too long. Connect again to go on.');
  }

  /** Ends the connection with last words on the screen. */
  part(text: string): Hangup {
    this.show({ fields: [{ row: 0, column: 1, text }], cursor: { row: 1, column: 1 } });
    return this.hangUp(text);
  }

  hangUp(cause: string): Hangup {
    const hangup = new Hangup(cause);
    if (this.signal.aborted) return hangup;
    this.ending.abort(hangup);
    this.socket.end();
    setTimeout(() => this.socket.destroy(), partingMs).unref();
    this.wake?.();
    return hangup;
  }

  private receive(bytes: Buffer): void {
    if (this.signal.aborted) return;
    try {
      this.telnet.receive(bytes);
      this.wake?.();
    } catch (error) {
      if (!this.isReady)
        this.send(Buffer.from('This port needs a 3270 emulator of model 2 to 5, such as c3270.\r\n'));
      this.hangUp(String(error));
    }
  }

  private send(bytes: Buffer): void {
    if (this.socket.writableLength > unsentBytesMax) this.hangUp('it does not read');
    if (!this.signal.aborted) this.socket.write(bytes);
  }

  private async until(isSo: () => boolean, waitMs: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      timer = setTimeout(resolve, waitMs);
      this.wake = () => (isSo() || this.signal.aborted) && resolve();
      this.wake();
    });
    clearTimeout(timer);
    this.signal.throwIfAborted();
    return isSo();
  }
}
