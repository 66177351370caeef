import { readFileSync } from 'node:fs';
import { Home } from '../../installation/home.ts';
import {
  Interface,
  type LoginResponse,
  SecurityServiceService,
} from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { RenewingToken } from '../../lib/platform/auth/token-source.ts';
import { systemClock } from '../../lib/platform/clock.ts';
import { isRefusal } from '../../lib/platform/refusal.ts';
import { type CallOptions, type Client, connect } from '../../lib/platform/rpc/client.ts';
import type { Definition } from '../../lib/platform/rpc/definition.ts';
import type { RetryOptions } from '../../lib/platform/rpc/retry.ts';
import { exitStatus, Failure, messageOf } from '../../lib/terminal/failure.ts';
import { progress } from '../../lib/terminal/output.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { serviceAddress } from './endpoints.ts';
import { savedLogin } from './saved-login.ts';

/** For a call that gives one answer: long enough for a service or a server to restart. */
export const retryOverRestart: CallOptions = { outageMsMax: 20_000 };

const longOutageMs = 600_000;
const outageNoticeMs = 30_000;

/** For waiting and following, which outlast a restart of everything, and say that they do. */
export function patiently(signal?: AbortSignal): RetryOptions {
  let saidAt = Number.NEGATIVE_INFINITY;
  let failedAt = Number.NEGATIVE_INFINITY;

  const onRetry = (error: Error): void => {
    const now = performance.now();
    // A single break, as when a token expires, is not worth a word.
    if (now - failedAt < 5000 && now - saidAt > outageNoticeMs) {
      progress(`${error.message} Still trying.`);
      saidAt = now;
    }
    failedAt = now;
  };
  return { outageMsMax: longOutageMs, onRetry, signal };
}

/** The user's standing with one installation: OPSFRAME_API_KEY if it is set, else the saved sign-in. */
export class Session {
  readonly home: Home;
  readonly security: Client<typeof SecurityServiceService>;
  private readonly tokens = new RenewingToken(() => this.login(), systemClock);
  private readonly anonymous: Client<typeof SecurityServiceService>;
  private readonly apiKey: string | undefined;

  constructor(home: Home = new Home(), apiKey: string | undefined = givenKey() ?? savedLogin(home)?.apiKey) {
    this.home = home;
    this.apiKey = apiKey;
    this.anonymous = connect(SecurityServiceService, serviceAddress(home, 'security'));
    this.security = this.connect(SecurityServiceService, 'security');
  }

  connect<D extends Definition>(definition: D, service: string): Client<D> {
    return connect(definition, serviceAddress(this.home, service), this.tokens, { service });
  }

  /** Logs in now, so that a command with no one to talk to fails before it settles down to wait. */
  async open(): Promise<this> {
    await this.tokens.token();
    return this;
  }

  async login(): Promise<LoginResponse> {
    const remedy = 'Sign in with `opsframe login USER`, or set OPSFRAME_API_KEY.';
    if (this.apiKey === undefined) throw new Failure(`you are not signed in. ${remedy}`, exitStatus.denied);

    try {
      return await this.anonymous.login(
        { credential: { $case: 'apiKey', value: this.apiKey }, interface: Interface.CLI },
        retryOverRestart,
      );
    } catch (error) {
      if (!isRefusal(error, 'UNAUTHENTICATED')) throw error;
      if (error.reason === 'USER_REVOKED') throw new Failure(error.message, exitStatus.denied);
      const source = givenKey() ? 'OPSFRAME_API_KEY' : 'the saved sign-in';
      throw new Failure(`${source} is wrong, revoked or expired. ${remedy}`, exitStatus.denied);
    }
  }
}

export function openSession(): Promise<Session> {
  return new Session().open();
}

export function givenKey(): string | undefined {
  const { OPSFRAME_API_KEY: key, OPSFRAME_API_KEY_FILE: file } = process.env;
  if (key || !file) return key?.trim() || undefined;
  try {
    return decodeText(readFileSync(file)).text.trim();
  } catch (error) {
    throw new Failure(`OPSFRAME_API_KEY_FILE cannot be read: ${messageOf(error)}.`);
  }
}
