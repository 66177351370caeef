/** Telnet as TN3270E has it (RFC 2355), or else as TN3270 does (RFC 1576). */
import { type Device, deviceOf, ProtocolError } from './device.ts';

const [EOR, SE, SB, WILL, WONT, DO, DONT, IAC] = [239, 240, 250, 251, 252, 253, 254, 255] as const;
const options = { binary: 0, timingMark: 6, terminalType: 24, endOfRecord: 25, tn3270e: 40 };
const words = { connect: 1, deviceType: 2, functions: 3, is: 4, reason: 5, reject: 6, request: 7, send: 8 };
const terminalType = { is: 0, send: 1 };
const invalidDeviceType = 4;
const headerBytes = 5;
const recordBytesMax = 16_384;
const negotiationsMax = 200;

export interface TelnetEvents {
  send(bytes: Buffer): void;
  ready(device: Device): void;
  record(bytes: Buffer): void;
}

export class Telnet {
  private readonly events: TelnetEvents;
  private readonly deviceName: string;
  private state: 'data' | 'command' | 'option' = 'data';
  private verb = 0;
  private record: number[] = [];
  private subnegotiation: number[] | undefined;
  private negotiations = 0;
  private device: Device | undefined;
  private hasHeaders = true;
  private isReady = false;
  private readonly agreed = new Set<string>();

  constructor(deviceName: string, events: TelnetEvents) {
    this.deviceName = deviceName;
    this.events = events;
  }

  start(): void {
    this.say(DO, options.tn3270e);
  }

  /** Throws a ProtocolError, after which the connection is of no use. */
  receive(bytes: Uint8Array): void {
    for (const byte of bytes) {
      const { state } = this;
      this.state = 'data';
      if (state === 'option') this.negotiate(this.verb, byte);
      else if (state === 'command') this.obey(byte);
      else if (byte === IAC) this.state = 'command';
      else this.keep(byte);
    }
  }

  sendRecord(bytes: Buffer): void {
    const doubled = bytes.toString('latin1').replaceAll('\xff', '\xff\xff');
    const header = Buffer.alloc(this.hasHeaders ? headerBytes : 0);
    this.events.send(Buffer.concat([header, Buffer.from(doubled, 'latin1'), Buffer.of(IAC, EOR)]));
  }

  private keep(byte: number): void {
    if (!this.subnegotiation && !this.isReady) throw new ProtocolError('data came before a terminal type');
    if ((this.subnegotiation ?? this.record).push(byte) > recordBytesMax)
      throw new ProtocolError(`a record is over ${recordBytesMax} bytes`);
  }

  private obey(command: number): void {
    if (command === IAC) this.keep(IAC);
    else if (command === SB) this.subnegotiation = [];
    else if (command === SE) this.endSubnegotiation();
    else if (command === EOR) this.endRecord();
    else if (command >= WILL) [this.state, this.verb] = ['option', command];
  }

  private endRecord(): void {
    const record = Buffer.from(this.record);
    this.record = [];
    if (!this.isReady || (this.hasHeaders && record.length < headerBytes))
      throw new ProtocolError('a record is cut short');
    if (!this.hasHeaders) this.events.record(record);
    else if (record[0] === 0) this.events.record(record.subarray(headerBytes));
  }

  private negotiate(verb: number, option: number): void {
    // Emulators keep a connection alive with this one.
    if (verb === DO && option === options.timingMark) this.say(WONT, option);
    else if (++this.negotiations > negotiationsMax) throw new ProtocolError('negotiation does not end');
    else if (option === options.tn3270e) this.negotiateExtended(verb);
    else if (option === options.terminalType) this.negotiateType(verb);
    else if (option === options.binary || option === options.endOfRecord) this.agree(verb, option);
    else if (verb === WILL || verb === DO) this.say(verb === WILL ? DONT : WONT, option);
  }

  private negotiateExtended(verb: number): void {
    if (verb === WILL) this.sayMore(options.tn3270e, words.send, words.deviceType);
    if (verb !== WONT) return;
    if (this.isReady) throw new ProtocolError('the client left TN3270E');
    this.hasHeaders = false;
    this.say(DO, options.terminalType);
  }

  private negotiateType(verb: number): void {
    if (this.hasHeaders) return;
    if (verb === WONT) throw new ProtocolError('the client gives no terminal type');
    if (verb === WILL) this.sayMore(options.terminalType, terminalType.send);
  }

  private agree(verb: number, option: number): void {
    if (this.hasHeaders) return;
    if (verb === WONT || verb === DONT) throw new ProtocolError('the client refuses binary records');
    this.agreed.add(`${verb} ${option}`);
    if (this.agreed.size === 4) this.becomeReady();
  }

  private endSubnegotiation(): void {
    const [option, ...rest] = this.subnegotiation ?? [];
    this.subnegotiation = undefined;
    if (++this.negotiations > negotiationsMax) throw new ProtocolError('negotiation does not end');
    if (this.isReady) return;
    if (option === options.tn3270e) this.takeExtended(rest);
    if (option !== options.terminalType || rest[0] !== terminalType.is || this.hasHeaders) return;

    this.device = deviceOf(Buffer.from(rest.slice(1)).toString('latin1'));
    if (!this.device) throw new ProtocolError('the terminal is no 3278 or 3279 of model 2 to 5');
    for (const each of [options.endOfRecord, options.binary]) {
      this.say(DO, each);
      this.say(WILL, each);
    }
    if (this.agreed.size === 4) this.becomeReady();
  }

  /** None of the optional functions is taken, and a device name that is asked for has no meaning. */
  private takeExtended([subject, word, ...rest]: number[]): void {
    if (subject === words.deviceType && word === words.request) {
      const end = rest.findIndex((byte) => byte <= words.connect);
      const type = end < 0 ? rest : rest.slice(0, end);
      this.device = deviceOf(Buffer.from(type).toString('latin1'));
      const answer = this.device
        ? [words.is, ...type, words.connect, ...Buffer.from(this.deviceName)]
        : [words.reject, words.reason, invalidDeviceType];
      this.sayMore(options.tn3270e, words.deviceType, ...answer);
    } else if (subject === words.functions) {
      if (word === words.request)
        this.sayMore(options.tn3270e, words.functions, rest.length > 0 ? words.request : words.is);
      if (rest.length === 0) this.becomeReady();
    }
  }

  private becomeReady(): void {
    if (this.isReady || !this.device) return;
    this.isReady = true;
    this.events.ready(this.device);
  }

  private say(verb: number, option: number): void {
    this.events.send(Buffer.of(IAC, verb, option));
  }

  private sayMore(...bytes: number[]): void {
    this.events.send(Buffer.of(IAC, SB, ...bytes, IAC, SE));
  }
}
