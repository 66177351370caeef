/** Whose requests a caller may touch, and what an owner may schedule. */

import { ScheduleError } from '../../../lib/calendar/index.ts';
import { SubmitRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { hasRight, type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { isRefusal, Refusal } from '../../../lib/platform/refusal.ts';
import {
  checkedName,
  type Definition,
  limitNames,
  type RunOptions,
  type Work,
} from '../../../lib/request/definition.ts';
import { allowedExecs, readSiteDeck } from '../initiation/execs.ts';
import { locateKeptJob } from '../initiation/kept-jobs.ts';
import { deckOfMember, type Editor } from '../initiation/members.ts';
import type { Delegate, Delegates, Power, Security } from '../initiation/spool.ts';
import type { SiteDefinitions } from '../site.ts';

/** Who is calling, and for whom. */
export interface Caller {
  readonly principal: Principal;
  /** Default: the principal. */
  readonly user?: string | undefined;
  readonly password?: string | undefined;
}

export class PasswordNeeded extends Refusal {
  constructor(user: string) {
    super('PERMISSION_DENIED', `The requests of ${user} need that user's PASSWORD, or the NOPASS right.`);
  }
}

export function namedUser({ principal, user }: Caller): string {
  return user ? checkedName(user, 'a user') : principal.name;
}

/** The user whose requests the caller has shown that they may touch. */
export async function ownerFor(security: Security, caller: Caller): Promise<string> {
  const user = namedUser(caller);
  const { principal, password } = caller;
  if (user === principal.name || hasRight(principal, 'NOPASS')) return user;
  if (!password || password === '?') throw new PasswordNeeded(user);

  try {
    await security.login({ credential: { $case: 'password', value: { user, password } } });
    return user;
  } catch (error) {
    if (!isRefusal(error, 'UNAUTHENTICATED')) throw error;
    throw new Refusal('PERMISSION_DENIED', `That is not the password of ${user}.`);
  }
}

export async function existingUser(delegates: Delegates, user: string, role: string): Promise<Delegate> {
  const delegate = await delegates.of(user);
  if (!delegate)
    throw new ScheduleError(`there is no user ${user} ${role}: \`opsframe user list\` shows them`);
  return delegate;
}

function checkAgainstSite(options: RunOptions, { settings }: SiteDefinitions): void {
  if (options.monitor === false && settings.defaults.monitor) {
    throw new ScheduleError('MONITOR NO is not allowed, since this site monitors every request');
  }
  if (options.class === undefined) return;

  const ceilings = settings.classes[options.class]?.limits;
  if (!ceilings) {
    const classes = Object.keys(settings.classes).join(', ') || 'none; the site file defines them';
    throw new ScheduleError(
      `CLASS ${options.class} is not one of this site's classes, which are: ${classes}`,
    );
  }
  for (const name of limitNames) {
    const [own, ceiling] = [options[name], ceilings[name]];
    if (ceiling && own !== undefined && (own === 0 || own > ceiling)) {
      throw new ScheduleError(
        `${name.toUpperCase()} is over class ${options.class}'s limit of ${ceiling}: ask for less`,
      );
    }
  }
}

/** Refuses at once what would fail at its first run. */
export class Admission {
  private readonly power: Power;
  private readonly editor: Editor;
  private readonly delegates: Delegates;
  private readonly site: SiteDefinitions;

  constructor(
    { power, editor }: { power: Power; editor: Editor },
    delegates: Delegates,
    site: SiteDefinitions,
  ) {
    this.power = power;
    this.editor = editor;
    this.delegates = delegates;
    this.site = site;
  }

  /** `given` is what the caller wrote: only that needs their rights. Without `given.work`, the work is not judged again. */
  async check(
    principal: Principal,
    owner: string,
    whole: Definition,
    given: { work?: Work | undefined; options: RunOptions },
  ): Promise<void> {
    const { options, work } = given;
    checkAgainstSite(whole.options, this.site);
    if (options.log === 'LOG' || options.log === 'NOLOG')
      requireRight(principal, 'LOG', `for the option ${options.log}`);

    const delegate = await existingUser(this.delegates, owner, 'to own the request');
    for (const field of ['release', 'spool', 'consto', 'dumpto'] as const) {
      const user = options[field];
      if (user !== undefined) await existingUser(this.delegates, user, `for ${field.toUpperCase()}`);
    }
    if (work) await this.checkWork(delegate, work);
  }

  private async checkWork(owner: Delegate, work: Work): Promise<void> {
    const { settings } = this.site;
    if (work.kind === 'command') {
      for (const right of ['SUBMIT', 'HOST'] as const)
        requireRight(owner.principal, right, 'to schedule a command');
    } else if (work.kind === 'deck') {
      await this.checkDeck(owner, Buffer.from(work.text ?? ''));
    } else if (work.kind === 'member') {
      await this.checkDeck(owner, await deckOfMember(this.editor, owner, work.reference));
    } else if (work.kind === 'kept') {
      const found = await locateKeptJob(this.power, owner, work);
      if (found.kind === 'failed' && found.fault !== 'passing') throw new ScheduleError(found.reason);
    } else {
      requireRight(owner.principal, 'EXEC', 'to schedule an exec');
      const allowed = allowedExecs(owner.principal, settings);
      if (!allowed.includes(work.name)) {
        throw new ScheduleError(
          `${work.name} is not an exec that ${owner.principal.name} may use: give one of ${allowed.join(', ')}`,
        );
      }
      if (work.name === 'VMDDOS') await this.checkDeck(owner, await readSiteDeck(work.parameters, settings));
    }
  }

  private async checkDeck(owner: Delegate, deck: Buffer): Promise<void> {
    const request = SubmitRequest.create({ source: { $case: 'deck', value: deck }, validateOnly: true });
    const { jobs } = await this.power.submit(request, owner.calling).catch((error: unknown) => {
      throw isRefusal(error, 'INVALID_ARGUMENT')
        ? new ScheduleError(`the deck has errors:\n${error.message}`)
        : error;
    });
    if (jobs.length > 1) {
      throw new ScheduleError(
        `the deck holds ${jobs.length} jobs, and a run is one: put them all between one * $$ JOB and * $$ EOJ`,
      );
    }
  }
}
