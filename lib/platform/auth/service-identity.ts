import {
  type LoginResponse,
  SecurityServiceService,
} from '../../contracts/gen/opsframe/security/v1/security.ts';
import type { Clock } from '../clock.ts';
import { connect } from '../rpc/client.ts';
import { type RetryOptions, retrying } from '../rpc/retry.ts';
import { JobTokens } from './job-tokens.ts';
import { RenewingToken, type TokenSource } from './token-source.ts';

/** What a service needs in order to call others and to check its callers. */
export interface ServiceIdentity {
  readonly publicKeys: readonly string[];
  readonly tokens: TokenSource;
  /** Missing for a partition. */
  readonly jobTokens: JobTokens | undefined;
}

/** Waits for the security service as long as `patience` says. */
export async function signIn(
  securityAddress: string,
  credential: { service: string; key: string },
  clock: Clock,
  patience: RetryOptions,
): Promise<ServiceIdentity & { revoked: string[] }> {
  const security = connect(SecurityServiceService, securityAddress);
  const login = (): Promise<LoginResponse> =>
    security.login(
      { credential: { $case: 'service', value: credential } },
      { outageMsMax: 0, deadlineMs: 10_000 },
    );

  const first = await retrying(login, patience);
  return {
    revoked: first.revoked,
    publicKeys: first.keys?.publicKeys ?? [],
    tokens: new RenewingToken(login, clock, first),
    jobTokens: first.keys?.jobTokenKeys.length ? new JobTokens(first.keys.jobTokenKeys) : undefined,
  };
}
