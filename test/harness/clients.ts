import type { Home } from '../../installation/home.ts';
import { adminPasswordSecret, adminUser, secret } from '../../installation/secrets.ts';
import { CanzlogServiceService } from '../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import {
  PowerServiceService,
  ReadOutputRequest,
  SubmitRequest,
} from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { SchedulerServiceService } from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import {
  type LoginRequest,
  Right,
  SecurityServiceService,
} from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { RightName } from '../../lib/platform/auth/principal.ts';
import { RenewingToken, type TokenSource } from '../../lib/platform/auth/token-source.ts';
import { systemClock } from '../../lib/platform/clock.ts';
import { type Client, connect } from '../../lib/platform/rpc/client.ts';
import type { Definition } from '../../lib/platform/rpc/definition.ts';
import type { Certificates } from '../../lib/platform/tls.ts';

export type { RightName };

const patiently = { outageMsMax: 60_000 };

/** Typed clients of every service, signed in as one user or service. */
export class Clients {
  readonly tokens: TokenSource;
  readonly security: Client<typeof SecurityServiceService>;
  readonly power: Client<typeof PowerServiceService>;
  readonly console: Client<typeof ConsoleServiceService>;
  readonly canzlog: Client<typeof CanzlogServiceService>;
  readonly scheduler: Client<typeof SchedulerServiceService>;
  private readonly target: Target;

  constructor(target: Target, credential: LoginRequest['credential']) {
    this.target = target;
    const anonymous = target.connect(SecurityServiceService, 'security');
    this.tokens = new RenewingToken(() => anonymous.login({ credential }, patiently), systemClock);
    this.security = this.connect(SecurityServiceService, 'security');
    this.power = this.connect(PowerServiceService, 'power');
    this.console = this.connect(ConsoleServiceService, 'console');
    this.canzlog = this.connect(CanzlogServiceService, 'canzlog');
    this.scheduler = this.connect(SchedulerServiceService, 'scheduler');
  }

  /** `where` is a service's name, or the address of one replica. */
  connect<D extends Definition>(definition: D, where: string): Client<D> {
    return this.target.connect(definition, where, this.tokens);
  }

  /** Submits a deck, or a host command given as its arguments. Returns the first job's number. */
  async submit(source: string | Buffer | string[], request: Partial<SubmitRequest> = {}): Promise<number> {
    const { jobs } = await this.power.submit(
      SubmitRequest.create({
        ...request,
        source: Array.isArray(source)
          ? { $case: 'command', value: { arguments: source } }
          : { $case: 'deck', value: Buffer.from(source) },
      }),
      patiently,
    );
    return jobs[0]!.number;
  }

  async wait(number: number) {
    const { job } = await this.power.waitJob(
      { number },
      { ...patiently, deadlineMs: Number.POSITIVE_INFINITY },
    );
    return job!;
  }

  async output(number: number, more = {}): Promise<Buffer> {
    const parts = [];
    for await (const { data } of this.power.readOutput(ReadOutputRequest.create({ ...more, number })))
      parts.push(data);
    return Buffer.concat(parts);
  }
}

/** Something that serves the API: a Cluster or an Installation. */
export abstract class Target {
  abstract readonly home: Home;
  certificates: Certificates | undefined;
  /** A suite holds it for its next file, so `stop` ends only what this file has opened. */
  isShared = false;
  private readonly users = new Set<string>();
  private readonly opened: { close(): void }[] = [];
  private administrator: Clients | undefined;

  /** `host:port`, or a comma list of replicas. */
  abstract address(service: string): string;

  get adminPassword(): string {
    return secret(this.home, adminPasswordSecret);
  }

  get admin(): Clients {
    this.administrator ??= this.signIn(adminUser, this.adminPassword);
    return this.administrator;
  }

  signIn(user: string, password: string): Clients {
    return new Clients(this, { $case: 'password', value: { user, password } });
  }

  /** Signed in with a service's own key, as `partition` or `power`. */
  asService(service: string): Clients {
    return new Clients(this, {
      $case: 'service',
      value: { service, key: secret(this.home, `${service}-key`) },
    });
  }

  /** Makes a user, whose password is `password-of-NAME`. */
  async newUser(name: string, rights: RightName[] = ['SUBMIT', 'HOST']): Promise<Clients> {
    const password = `password-of-${name}`;
    const request = { requestId: '', name, password, rights: rights.map((right) => Right[right]) };
    await this.admin.security.createUser(request, patiently);
    this.users.add(name);
    return this.signIn(name, password);
  }

  /** Without tokens, a client that is not signed in. `where` is a service's name or an address. */
  connect<D extends Definition>(definition: D, where: string, tokens?: TokenSource): Client<D> {
    const client = connect(definition, where.includes(':') ? where : this.address(where), tokens, {
      certificates: this.certificates,
    });
    this.opened.push(client);
    return client;
  }

  /** Frees the names that `newUser` took. A test may have deleted its user already. */
  protected async deleteUsers(): Promise<void> {
    for (const name of this.users) {
      await this.admin.security.deleteUser({ requestId: '', name }, patiently).catch((error) => {
        if (error.code !== 'NOT_FOUND') throw error;
      });
    }
    this.users.clear();
  }

  protected closeClients(): void {
    this.administrator = undefined;
    for (const client of this.opened.splice(0)) client.close();
  }
}
