import type { Home } from '../../installation/home.ts';
import { startChild } from '../../installation/supervisor/child.ts';
import type { Launch } from '../../installation/supervisor/launch.ts';
import { LogFile } from '../../installation/supervisor/log-file.ts';
import { type ProcessIdentity, signal, terminate } from '../../installation/supervisor/process-identity.ts';
import { until } from './until.ts';

/** What a test can do to a server or service. It keeps its address and its data throughout. */
export interface Restartable {
  readonly address: string;
  /** kill -9. Returns once it is gone. */
  kill(): Promise<void>;
  /** SIGSTOP and SIGCONT make it alive but silent. */
  signal(name: NodeJS.Signals): void;
  /** Starts it again. Returns once it listens. */
  start(): Promise<void>;
  /** kill, then start. */
  restart(): Promise<void>;
}

/** A server or service as a child of the test. Nothing restarts it unasked. */
export class LocalProcess implements Restartable {
  readonly address: string;
  private readonly home: Home;
  private readonly launch: Launch;
  private readonly logFile: LogFile;
  private identity: ProcessIdentity | undefined;
  /** Says how the latest run ended. */
  ended: Promise<string> = Promise.resolve('was never started');

  constructor(home: Home, label: string, address: string, launch: Launch) {
    this.home = home;
    this.address = address;
    this.launch = launch;
    this.logFile = new LogFile(home, label);
  }

  get pid(): number | undefined {
    return this.identity?.pid;
  }

  /** The end of what the latest run has logged. */
  get log(): string {
    return this.logFile.sinceOpened();
  }

  /** Throws, with the log, if the process ends before it listens. */
  async start(): Promise<void> {
    const { identity, ended } = startChild(this.home, this.launch, this.logFile);
    let ending: string | undefined;
    this.identity = identity;
    this.ended = ended.then((how) => {
      ending = how;
      return how;
    });

    await until(
      () => ending ?? this.log.includes(this.launch.listeningText),
      `${this.logFile.path} to listen`,
    );
    if (ending) throw new Error(`${this.logFile.path}: the process ${ending}\n${this.log}`);
  }

  signal(name: NodeJS.Signals): void {
    if (this.identity) signal(this.identity, name);
  }

  async kill(): Promise<void> {
    this.signal('SIGKILL');
    await this.ended;
  }

  /** SIGTERM, and SIGKILL if that is not enough. */
  async stop(graceMs = 15_000): Promise<void> {
    if (this.identity) await terminate(this.identity, graceMs);
    await this.ended;
  }

  async restart(): Promise<void> {
    await this.kill();
    await this.start();
  }
}
