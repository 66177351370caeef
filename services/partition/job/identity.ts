// Whom a job acts as: its owner, or the user of a `// ID` statement.
import { Right } from '../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { RunWith } from './run.ts';

type RunParts = RunWith<'assignment' | 'job' | 'signal', 'services' | 'credential' | 'revocations' | 'clock'>;

interface SignOn {
  user: string;
  password: string;
  token: string;
  renewMs: number;
  /** Of revocations. */
  epoch: number;
  hostRight: boolean;
}

export class Identity {
  private readonly run: RunParts;
  private signOn: SignOn | undefined;

  constructor(run: RunParts) {
    this.run = run;
  }

  get user(): string {
    return this.signOn?.user ?? this.run.job.owner;
  }

  get hostRight(): boolean {
    return this.signOn?.hostRight ?? this.run.assignment.hostRight;
  }

  async token(): Promise<string> {
    const { signOn, run } = this;
    if (signOn === undefined) return run.runtime.credential(run);
    return run.runtime.clock.now() < signOn.renewMs && signOn.epoch === run.runtime.revocations.epoch
      ? signOn.token
      : this.logIn(signOn.user, signOn.password);
  }

  async logIn(user: string, password: string): Promise<string> {
    const { services, clock, revocations } = this.run.runtime;
    const { epoch } = revocations;
    const credential = { $case: 'password', value: { user, password } } as const;
    const answer = await services.security.login({ credential }, { signal: this.run.signal });

    const renewMs = (clock.now() + (answer.expireTime?.getTime() ?? 0)) / 2;
    const hostRight = answer.user?.rights.includes(Right.HOST) ?? false;
    this.signOn = { user, password, token: answer.token, renewMs, epoch, hostRight };
    return answer.token;
  }

  logOut(): void {
    this.signOn = undefined;
  }
}
