import { setImmediate as turn } from 'node:timers/promises';
import { wallClock } from '../../../lib/calendar/index.ts';
import type { MapAnswer, MapScreen } from '../../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { withoutPasswords } from '../../../lib/editing/operands.ts';
import type { Splice } from '../../../lib/editing/text.ts';
import { Variables } from '../../../lib/editing/variables.ts';
import type { MemberName } from '../../../lib/members/names.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import type { Call } from '../../../lib/platform/rpc/handlers.ts';
import type { Editor } from '../editor.ts';
import type { UserRecord } from '../people/users.ts';
import { systemVariables } from '../procedures/system-variables.ts';
import type { Caller } from '../store/transaction.ts';
import type { Session, WorkspaceRecord } from './records.ts';
import type { Plan, Workspace } from './workspace.ts';

const statementsMax = 100_000;
const runMsMax = 120_000;
const turnMs = 20;
const outputLengthMax = 2 * 1024 * 1024;

/** Done, not found, the end is reached, refused, and a wrong command. */
export const returnCodes = ['OK', 'NF', 'EF', 'ER', 'SV'] as const;
export type Code = (typeof returnCodes)[number];

export interface Outcome {
  readonly code: Code;
  readonly message: string;
}

/** Ends every procedure of the call, whatever its PPDCOND. */
export class Halt extends Error {}

/** Whoever is at the terminal. */
export interface Person {
  /** Shows the screen as it is, while commands go on. */
  show(terminal: Terminal): Promise<void>;
  answer(terminal: Terminal): Promise<MapAnswer>;
}

/** The command table. */
export interface Language {
  execute(terminal: Terminal, command: string, text: readonly string[]): Promise<Outcome>;
  takesText(verb: string): boolean;
}

/** A command line or a procedure that is running. */
export interface Frame {
  readonly source: string;
  readonly variables: Variables;
  line?: number;
  command: string;
  bypass?: boolean;
}

export interface TerminalParts {
  readonly editor: Editor;
  readonly call: Call;
  readonly workspace: Workspace;
  readonly user: UserRecord;
  readonly language: Language;
  /** Missing for a script. */
  readonly person?: Person | undefined;
  readonly answers: MapAnswer[];
  /** The same when the call is repeated. */
  readonly callId: string;
  readonly rows: number;
  readonly columns: number;
  /** Takes decks in place of the spool. */
  readonly decks?: Buffer[];
}

/** One call at a terminal: what its commands work on, and what they leave for the screen. */
export class Terminal {
  readonly parts: TerminalParts;
  readonly editor: Editor;
  readonly workspace: Workspace;
  readonly principal: Principal;
  readonly frames: Frame[] = [];
  readonly output: string[] = [];
  /** The editor's variables that procedures can set. */
  readonly shared = new Map<string, string>();
  /** Of the last command that was more than work on variables. */
  outcome: Outcome = { code: 'OK', message: '' };
  /** How much of the current session a script is to see. */
  shows: 'all' | 'page' | undefined;
  map: MapScreen | undefined;
  password: string | undefined;
  /** What `)INCL` takes for a member that is submitted from its session. */
  unsaved: { name: MemberName; lines: readonly string[] } | undefined;
  signedOff = false;
  /** A procedure's last SENDMSG, which the screen shows if nothing else is said. */
  sent = '';
  siteCommands: Record<string, string> = {};

  private readonly commandLine: Frame;
  private statements = 0;
  private requests = 0;
  private outputLength = 0;
  private startedAt = performance.now();
  private turnedAt = performance.now();

  constructor(parts: TerminalParts) {
    this.parts = parts;
    this.editor = parts.editor;
    this.workspace = parts.workspace;
    this.principal = parts.call.principal;
    this.commandLine = this.newFrame('(COMMAND LINE)', '');
    this.frames.push(this.commandLine);
  }

  get record(): WorkspaceRecord {
    return this.workspace.record;
  }

  get caller(): Caller {
    return { principal: this.principal, trace: this.parts.call.trace, password: this.password };
  }

  /** For calls to other services, with the user's rights. */
  get calling(): CallOptions {
    const { token, trace, signal } = this.parts.call;
    return { token, trace, signal };
  }

  get frame(): Frame {
    return this.frames.at(-1) ?? this.commandLine;
  }

  get variables(): Variables {
    return this.frame.variables;
  }

  get current(): Session | undefined {
    const { sessions, current, group } = this.record;
    return sessions.find(({ id }) => id === current[group]);
  }

  /** A commit replaces it: ask again afterwards. */
  get session(): Session {
    const { current } = this;
    if (current) return current;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Group ${this.record.group} has no session. Start one with EDIT, LIST or LIBRARY.`,
    );
  }

  /** Those of the current session, which every command loads before it ends. */
  get lines(): readonly string[] {
    return this.workspace.known(this.session.text)?.lines ?? [];
  }

  get isChanged(): boolean {
    const { current } = this;
    return current?.kind === 'EDIT' && (this.workspace.known(current.text)?.undoable ?? 0) > 0;
  }

  async loadCurrent(): Promise<void> {
    if (this.current) await this.workspace.text(this.current.text);
  }

  newFrame(source: string, parameters: string): Frame {
    return { source, command: '', variables: new Variables(systemVariables(this), parameters) };
  }

  /** For a change at another service, so that a repeat of the call changes nothing again. */
  requestId(): string {
    return `${this.parts.callId}:${++this.requests}`;
  }

  commit<T>(plan: Plan<T>): Promise<T> {
    if (this.parts.decks)
      throw new Refusal(
        'FAILED_PRECONDITION',
        'A wrapper that builds a deck for a schedule may change nothing. Take that command out.',
      );
    this.record.running = this.parts.callId;
    return this.workspace.commit(this.caller, plan);
  }

  moveTo(line: number): void {
    this.session.line = Math.max(Math.min(line, this.lines.length), 0);
    this.shows = 'page';
  }

  /** Changes the current session, in one step that UNDO takes back. */
  async edit(splices: readonly Splice[]): Promise<void> {
    const { session } = this;
    if (session.kind === 'LIST')
      throw new Refusal(
        'FAILED_PRECONDITION',
        'A list session cannot be changed. Use EDIT, or DISPLAY to try things out.',
      );
    const growth = splices.reduce((sum, { remove, insert }) => sum + insert.length - remove, 0);
    if (growth > 0) this.requireSize(this.lines.length + growth);
    if (splices.some(({ insert }) => insert.some((line) => /[\0\r\n]/.test(line))))
      throw new Refusal('INVALID_ARGUMENT', 'A line cannot hold a NUL or a line end. Remove it.');

    if (splices.length > 0) await this.workspace.take(session.text, { kind: 'change', splices });
    session.pending = undefined;
    this.moveTo(session.line);
  }

  requireSize(lines: number): void {
    const { sizeLimit } = this.parts.user;
    if (lines <= sizeLimit) return;
    throw new Refusal(
      'RESOURCE_EXHAUSTED',
      `That makes ${lines} lines, and your size limit is ${sizeLimit}. An administrator can raise it with ALTERU.`,
    );
  }

  /** What the user typed, in the session's case. */
  typed(text: string): string {
    return this.session.settings.upperCase ? text.toUpperCase() : text;
  }

  print(lines: readonly string[]): void {
    for (const line of lines) {
      if (this.outputLength > outputLengthMax) return;
      this.outputLength += Buffer.byteLength(line) + 4;
      this.output.push(
        this.outputLength > outputLengthMax
          ? '-- THE REST IS LEFT OUT: PRINT shows parts, and `opsframe lib get` all --'
          : line,
      );
    }
  }

  /** A message from inside a procedure. */
  send(message: string): void {
    this.print([message]);
    this.log([message]);
    this.sent = message;
  }

  /** As 2027-01-04 14:00:00, at the site. */
  timeText(instant = this.editor.clock.now()): string {
    const { year, month, day, seconds } = wallClock(instant, this.editor.site.zone);
    return new Date(Date.UTC(year, month - 1, day, 0, 0, seconds))
      .toISOString()
      .slice(0, 19)
      .replace('T', ' ');
  }

  log(lines: readonly string[]): void {
    const time = this.timeText().slice(5, 16).replace('-', '/');
    this.workspace.log(lines.map((line) => `${time} ${withoutPasswords(line).slice(0, 250)}`.trimEnd()));
  }

  /** Counts a statement against the limits, and lets other calls have their turn. */
  async step(): Promise<void> {
    const now = performance.now();
    const { signal } = this.parts.call;
    if (signal.aborted) throw new Halt(messageOf(signal.reason));
    if (++this.statements > statementsMax)
      throw new Halt(`Stopped at the limit of ${statementsMax} statements. Does a loop have no end?`);
    if (now - this.startedAt > runMsMax)
      throw new Halt(`Stopped at the limit of ${runMsMax / 1000} seconds. Split the work.`);
    if (now - this.turnedAt < turnMs) return;
    await turn();
    this.turnedAt = performance.now();
  }

  /** The limits start again once a person has answered. */
  async answer(): Promise<MapAnswer> {
    const { person, answers } = this.parts;
    const given = answers.shift();
    if (given || !person) return given ?? { key: 'PF3', values: {}, cursorField: '' };
    const answer = await person.answer(this);
    [this.statements, this.startedAt] = [0, performance.now()];
    return answer;
  }
}
