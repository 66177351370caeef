// One virtual terminal on one host.
import { setTimeout as delay } from 'node:timers/promises';
import type { Answer, Emulator } from './emulator.ts';
import { aidAction, checkTypable, strokesOf, typingActions } from './keys.ts';
import { AtoFault } from './return-codes.ts';
import { type Field, Screen } from './screen.ts';
import type { AtoHost } from './settings.ts';

export interface View extends Pick<Answer, 'isLocked' | 'isConnected' | 'cursor'> {
  screen: Screen;
}

export interface SessionOptions {
  name: string;
  hostName: string;
  host: AtoHost;
  model: number;
  timeoutMs: number;
  emulator: Emulator;
  /** Those that the dialog has typed, in any session. */
  secrets: string[];
  log(lines: string[]): Promise<void>;
}

const pollMsMax = 100;
const mask = '(hidden)';

export class Session {
  readonly options: SessionOptions;
  /** The screen as it was when last logged or typed on. */
  private known: string | undefined;

  constructor(options: SessionOptions) {
    this.options = options;
  }

  async connect(): Promise<void> {
    const { emulator, timeoutMs, hostName } = this.options;
    const { ok, data } = await emulator.connect(timeoutMs);
    if (!ok) {
      const remedy = 'Check the host, and its entry in the site file.';
      throw new AtoFault('hostGone', `${hostName} cannot be reached: ${data.join(' ')}. ${remedy}`);
    }
    await this.settle(await this.look());
  }

  /** Reads the screen, and logs it if the host has changed it. */
  async look(): Promise<View> {
    const view = await this.read();
    const { screen } = view;
    if (screen.text === this.known || !view.isConnected) return view;

    this.known = screen.text;
    const edge = `+${'-'.repeat(screen.columns)}+`;
    const title = `SCREEN ${screen.rows}x${screen.columns}, cursor at ${screen.describe(view.cursor)}`;
    await this.options.log([title, edge, ...screen.lines().map((line) => `|${line}|`), edge]);
    return view;
  }

  async connected(): Promise<View> {
    const view = await this.look();
    if (view.isConnected) return view;
    throw this.gone();
  }

  /** Waits until the keyboard is free. */
  async ready(timeoutMs = this.options.timeoutMs): Promise<View> {
    const view = await this.until(({ isLocked }) => !isLocked, timeoutMs);
    if (view) return view;
    throw new AtoFault(
      'timedOut',
      `${this.options.hostName} has not freed the keyboard in ${timeoutMs / 1000} seconds. Wait longer with ATO_WAIT, or raise TIMEOUT.`,
    );
  }

  /** Gives where the text starts. */
  async waitFor(text: string, timeoutMs: number): Promise<{ row: number; column: number }> {
    const view = await this.until(({ screen }) => screen.text.includes(text), timeoutMs);
    if (!view)
      throw new AtoFault('textNotFound', `"${text}" was not on the screen in ${timeoutMs / 1000} seconds.`);
    return view.screen.placeOf(view.screen.text.indexOf(text));
  }

  async sendAid(name: string): Promise<void> {
    const action = aidAction(name);
    await this.ready();
    await this.options.log([`AID ${name}`]);
    await this.act(action);
    await this.settle(await this.ready());
  }

  async setCursor(row: number, column: number): Promise<void> {
    const { screen } = await this.ready();
    await this.moveTo(screen, screen.positionOf(row, column));
    await this.options.log([`CURSOR row ${row}, column ${column}`]);
  }

  async sendKeys(given: string): Promise<void> {
    const strokes = strokesOf(given);
    checkTypable(given, this.options.host.codePage);
    let view = await this.ready();
    const start = view.screen.describe(view.cursor);
    let typed = '';

    try {
      for (const stroke of strokes) {
        if (stroke.kind === 'key') {
          if (stroke.written === '@f') this.checkErasable(view);
          view = await this.edit(stroke.action);
          typed += stroke.written;
          continue;
        }
        // A field at a time, since the next may be hidden or protected.
        for (let rest = stroke.text; rest; ) {
          const { field, room } = this.openField(view.screen, view.cursor);
          const piece = rest.slice(0, room);
          view = await this.edit(typingActions(piece));
          typed += field.isHidden ? mask : piece.replaceAll('@', '@@');
          rest = rest.slice(room);
        }
      }
    } finally {
      if (typed) await this.options.log([`KEYS at ${start}: ${typed}`]);
    }
  }

  /** All or nothing, within one field. The cursor stays. */
  async copyString(row: number, column: number, text: string): Promise<void> {
    checkTypable(text, this.options.host.codePage);
    const { screen, cursor } = await this.ready();
    const position = screen.positionOf(row, column);
    const { field, room } = this.openField(screen, position);
    const place = screen.describe(position);
    if (text.length > room)
      throw new AtoFault(
        'tooLong',
        `The field has room for ${room} characters at ${place}. Nothing was typed.`,
      );

    await this.moveTo(screen, position);
    if (text) await this.edit(typingActions(text));
    await this.moveTo(screen, cursor);
    await this.options.log([`STRING at ${place}: ${field.isHidden ? mask : text}`]);
  }

  /** The secret replaces all of the hidden field at the cursor, and never runs on into the next. */
  async sendSecret(name: string, secret: string): Promise<void> {
    checkTypable(secret, this.options.host.codePage);
    const { screen, cursor } = await this.ready();
    const field = screen.inputFieldAt(cursor);
    const place = screen.describe(cursor);
    if (!field?.isHidden)
      throw new AtoFault(
        'inhibited',
        `A secret goes only into a hidden input field, and ${place} is in none.`,
      );
    if (secret.length > field.length)
      throw new AtoFault(
        'tooLong',
        `Secret ${name} is longer than the field at ${place}. Nothing was typed.`,
      );

    const { secrets, emulator } = this.options;
    if (!secrets.includes(secret)) secrets.push(secret);
    await this.moveTo(screen, field.start);
    const after = await this.edit(`EraseEOF() ${typingActions(secret)}`).catch(() => undefined);
    const filled = after?.screen.inputFieldAt(field.start);
    if (!filled?.isHidden || !after?.screen.holds(filled, secret)) {
      // Part of it may now be anywhere on the screen.
      emulator.end();
      throw new AtoFault('hostGone', 'The host changed the screen under a secret, so the session was ended.');
    }
    await this.options.log([`SECRET ${name} at ${place}: ${mask}`]);
  }

  private async read(): Promise<View> {
    const { data, ok, ...status } = await this.options.emulator.ask('ReadBuffer(Unicode)');
    if (!ok) throw new AtoFault('systemError', `s3270 cannot read the screen: ${data.join(' ')}.`);
    return { ...status, screen: new Screen(data, this.options.secrets) };
  }

  private async until(holds: (view: View) => boolean, timeoutMs: number): Promise<View | undefined> {
    const deadline = performance.now() + timeoutMs;
    for (let pollMs = 2; ; pollMs = Math.min(pollMs * 2, pollMsMax)) {
      const view = await this.connected();
      if (holds(view)) return view;
      if (performance.now() >= deadline) return undefined;
      await delay(pollMs);
    }
  }

  /** Where the host has not placed the cursor, it starts in the first input field. */
  private async settle({ screen, cursor, isLocked }: View): Promise<void> {
    if (cursor === 0 && !isLocked && !screen.inputFieldAt(0)) await this.act('Home()');
  }

  private async act(actions: string): Promise<void> {
    const { ok, isConnected } = await this.options.emulator.ask(actions);
    if (ok) return;
    if (!isConnected) throw this.gone();
    await this.options.emulator.ask('Reset()');
    throw new AtoFault('inhibited', 'The terminal has refused the input. Look at the screen again.');
  }

  /** What the dialog types is logged as input, not as a new screen. */
  private async edit(actions: string): Promise<View> {
    await this.act(actions);
    const view = await this.read();
    this.known = view.screen.text;
    return view;
  }

  private moveTo(screen: Screen, position: number): Promise<void> {
    const { row, column } = screen.placeOf(position);
    return this.act(`MoveCursor1(${row},${column})`);
  }

  /** A secret that is changed in part would lose its mask, or could be guessed letter by letter. */
  private openField(screen: Screen, position: number): { field: Field; room: number } {
    const field = screen.inputFieldAt(position);
    const place = screen.describe(position);
    if (!field)
      throw new AtoFault(
        'inhibited',
        `The screen is protected at ${place}. Move to an input field, as with @t.`,
      );
    if (this.options.secrets.some((secret) => screen.holds(field, secret)))
      throw new AtoFault('inhibited', `The field at ${place} holds a secret. Erase it with @f at its start.`);
    return { field, room: field.length - screen.offsetIn(field, position) };
  }

  private checkErasable({ screen, cursor }: View): void {
    if (screen.inputFieldAt(cursor)?.start !== cursor) this.openField(screen, cursor);
  }

  private gone(): AtoFault {
    return new AtoFault('hostGone', `${this.options.hostName} has closed the connection.`);
  }
}
