/** Actions and IMODs act with their user's rights of that moment. */
import type { SecurityServiceService } from '../../lib/contracts/gen/opsframe/security/v1/security.ts';
import type { Principal } from '../../lib/platform/auth/principal.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Service } from '../../lib/platform/service.ts';

/** A right that is taken away revokes the token at once. One that is granted counts after this. */
const keptMs = 1000;

export interface Actor {
  readonly principal: Principal;
  readonly token: string;
}

export class Delegates {
  private readonly security: Client<typeof SecurityServiceService>;
  private readonly service: Pick<Service, 'verify'>;
  private readonly known = new Map<string, Promise<Actor>>();

  constructor(
    security: Client<typeof SecurityServiceService>,
    service: Pick<Service, 'verify' | 'revocations'>,
  ) {
    this.security = security;
    this.service = service;
    service.revocations.listen(() => this.known.clear());
  }

  of(user: string): Promise<Actor> {
    const known = this.known.get(user);
    if (known) return known;
    const asked = this.ask(user);
    this.known.set(user, asked);
    setTimeout(() => this.known.delete(user), keptMs);
    return asked;
  }

  private async ask(user: string): Promise<Actor> {
    const { token } = await this.security.delegate({ user, siteWork: false });
    return { token, principal: (await this.service.verify(token)).principal };
  }
}
