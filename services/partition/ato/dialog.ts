// A dialog: the sessions of one exec, from ATO_INITIALIZE to ATO_TERMINATE or the exec's end.

import { Emulator, emulatorCommand } from './emulator.ts';
import { hostFor, secretFor } from './hosts.ts';
import { AtoFault } from './return-codes.ts';
import { Session } from './session.ts';
import type { AtoHost } from './settings.ts';

const sessionsMax = 16;

/** What a dialog gets of its job. */
export interface DialogMeans {
  hosts: Record<string, AtoHost>;
  searchPath: string;
  user(): string;
  /** The site's time of day. */
  time(): string;
  print(lines: string[]): Promise<void>;
  /** Says what the job is doing, for those who ask why it has not ended. */
  setActivity(text: string): void;
}

export interface Parameters {
  model: number;
  timeoutMs: number;
  logs: boolean;
}

const defaults: Parameters = { model: 2, timeoutMs: 30_000, logs: true };

export class Dialog {
  private readonly means: DialogMeans;
  private readonly sessions = new Map<string, Session>();
  private readonly secrets: string[] = [];
  private parameters = defaults;
  private command: string[] | undefined;
  private currentName = '';

  constructor(means: DialogMeans) {
    this.means = means;
  }

  get isInitialized(): boolean {
    return this.command !== undefined;
  }

  initialize(): void {
    this.command ??= emulatorCommand(this.means.searchPath);
  }

  terminate(): void {
    for (const name of this.sessions.keys()) this.drop(name);
    this.parameters = defaults;
    this.command = undefined;
  }

  /** For later sessions; the timeout also for the current one. */
  setParameters(changes: Partial<Parameters>): void {
    this.parameters = { ...this.parameters, ...changes };
    const current = this.sessions.get(this.currentName);
    if (current && changes.timeoutMs) current.options.timeoutMs = changes.timeoutMs;
  }

  session(name = this.currentName): Session {
    const session = this.sessions.get(name);
    if (session) return session;
    const cause = name ? `Session ${name} is not open` : 'No session is current';
    throw new AtoFault('notConnected', `${cause}. Give ATO_CONNECT_PS a session and a host.`);
  }

  /** Before a connect, so that if it fails, input meant for one host never goes to another. */
  leaveSession(): void {
    this.currentName = '';
  }

  async connect(name: string, hostName: string | undefined): Promise<void> {
    const open = this.sessions.get(name);
    if (hostName === undefined) {
      await this.session(name).connected();
    } else if (!open || open.options.emulator.hasEnded || !(await open.look()).isConnected) {
      await this.open(name, hostName);
    } else if (open.options.hostName !== hostName) {
      throw new AtoFault(
        'badOperand',
        `Session ${name} is open on ${open.options.hostName}. Disconnect it first.`,
      );
    }
    this.currentName = name;
    this.means.setActivity(`in a dialog with ${this.session().options.hostName}`);
  }

  async disconnect(name = this.currentName): Promise<void> {
    this.session(name);
    this.drop(name);
    await this.log(name, ['DISCONNECT']);
  }

  async sendSecret(name: string): Promise<void> {
    const session = this.session();
    await session.sendSecret(name, await secretFor(session.options.host, name, this.means.user()));
  }

  logFault(verb: string, { returnCode, message }: AtoFault): Promise<void> {
    return this.log(this.currentName || '-', [`${verb} RC=${returnCode} ${message}`]);
  }

  private async open(name: string, hostName: string): Promise<void> {
    const host = hostFor(this.means.hosts, hostName, this.means.user());
    this.drop(name);
    if (this.sessions.size >= sessionsMax)
      throw new AtoFault('notAllowed', `A dialog can have ${sessionsMax} sessions at once. Disconnect one.`);

    const { model, timeoutMs } = this.parameters;
    await this.log(name, [`CONNECT ${hostName}, model ${model}`]);
    if (!this.command) throw new AtoFault('notInitialized', 'The dialog has ended.');

    const emulator = new Emulator(this.command, host, model);
    const log = (lines: string[]): Promise<void> => this.log(name, lines);
    const session = new Session({
      name,
      hostName,
      host,
      model,
      timeoutMs,
      emulator,
      secrets: this.secrets,
      log,
    });
    this.sessions.set(name, session);
    this.means.setActivity(`connecting to ${hostName}`);
    try {
      await session.connect();
    } catch (error) {
      this.drop(name);
      throw error;
    }
  }

  private drop(name: string): void {
    this.sessions.get(name)?.options.emulator.end();
    this.sessions.delete(name);
    if (name === this.currentName) this.currentName = '';
    if (!this.currentName) this.means.setActivity('running its exec');
  }

  private async log(name: string, [first, ...rest]: string[]): Promise<void> {
    if (!this.parameters.logs) return;
    await this.means.print([`ATO ${this.means.time()} ${name} ${first}`.replace(/\p{Cc}/gu, '?'), ...rest]);
  }
}
