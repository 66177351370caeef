import { rmSync } from 'node:fs';
import type { NatsConnection } from 'nats';
import { stringify } from 'yaml';
import { Home } from '../../installation/home.ts';
import { serverUrl, subscriberUser } from '../../installation/secrets.ts';
import { isAlive, signal } from '../../installation/supervisor/process-identity.ts';
import { liveState } from '../../installation/supervisor/state.ts';
import { type Status, statusOf } from '../../installation/supervisor/status.ts';
import { Target } from './clients.ts';
import { opsframe, Program, type Result, type RunOptions, temporaryFolder } from './program.ts';
import { connectNats } from './servers.ts';
import { until } from './until.ts';

/** Each look opens a connection to every service, which slows those that are starting. */
const statusPollMs = 200;

/** A whole installation in a temporary home, run through bin/opsframe as a user runs it. */
export class Installation extends Target {
  readonly home = new Home(temporaryFolder());
  /** The command line that `cli`, `ok` and `up` run. The upgrade test gives that of an older release. */
  program = opsframe;
  private readonly programs: Program[] = [];
  private readonly connections: NatsConnection[] = [];

  /** Runs a command to its end. */
  cli(args: string[], options?: RunOptions): Promise<Result> {
    return this.spawn(args, options).ended;
  }

  /** Runs a command that must succeed. */
  async ok(args: string[], options?: RunOptions): Promise<Result> {
    const result = await this.cli(args, options);
    if (result.status === 0) return result;
    throw new Error(
      `opsframe ${args.join(' ')} exited with ${result.status}\n${result.stderr}${result.stdout}`,
    );
  }

  /** Runs a command that must succeed and that was given `--json`, and parses what it prints. */
  async json(args: string[], options?: RunOptions) {
    return JSON.parse((await this.ok(args, options)).stdout);
  }

  /** Starts a command that goes on, such as `log --follow` or `serve power`. `stop` ends it. */
  spawn(args: string[], options: RunOptions = {}): Program {
    const program = new Program(this.program, args, {
      ...options,
      env: { OPSFRAME_HOME: this.home.root, ...options.env },
    });
    this.programs.push(program);
    return program;
  }

  up(): Promise<Result> {
    return this.ok(['up', '--detach']);
  }

  down(): Promise<Result> {
    return this.ok(['down']);
  }

  status(): Promise<Status> {
    return statusOf(this.home);
  }

  /** Returns when every process runs and serves. */
  async ready(): Promise<void> {
    await until(
      async () => (await this.status()).ready,
      'the installation to be ready',
      undefined,
      statusPollMs,
    );
  }

  address(name: string): string {
    return liveState(this.home).addresses[name]!;
  }

  /** kill -9 of a service, `redis`, `nats` or `supervisor`. Returns the pid once it is gone. */
  async kill(name: string): Promise<number> {
    const victim = await until(() => {
      const state = liveState(this.home);
      return name === 'supervisor' ? state.supervisor : state.processes.find((each) => each.name === name);
    }, `${name} to run`);

    signal(victim, 'SIGKILL');
    await until(() => !isAlive(victim), `${name} to die`);
    return victim.pid;
  }

  /** A NATS connection, by default the outsiders' subscribe-only one. Closed by `stop`. */
  async natsClient(user = subscriberUser): Promise<NatsConnection> {
    const connection = await connectNats(serverUrl(this.home, 'nats', user, this.address('nats')));
    this.connections.push(connection);
    return connection;
  }

  async stop(): Promise<void> {
    await Promise.all(this.connections.splice(0).map((connection) => connection.close()));
    await Promise.all(this.programs.splice(0).map((program) => program.stop()));
    if (this.isShared) return this.deleteUsers();

    this.closeClients();
    await this.down();
    rmSync(this.home.root, { recursive: true, force: true, maxRetries: 3 });
  }
}

export async function startInstallation(options: { site?: object } = {}): Promise<Installation> {
  const installation = new Installation();
  if (options.site) installation.home.write('site.yaml', stringify(options.site));
  try {
    await installation.up();
  } catch (error) {
    await installation.stop();
    throw error;
  }
  return installation;
}
