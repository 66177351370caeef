import { z } from 'zod';
import { ScheduleError } from '../../../lib/calendar/index.ts';
import { type Principal, requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { changedRequestsMax, checkedName, type Definition } from '../../../lib/request/definition.ts';
import { type Patch, patched, withoutWildcards } from '../../../lib/request/patch.ts';
import { checkDefinition } from '../../../lib/request/rules.ts';
import type { EngineParts } from '../initiation/engine.ts';
import { Delegates } from '../initiation/spool.ts';
import { Admission, existingUser, namedUser, ownerFor } from './access.ts';
import { delayFor, delayUntil, hold, release, skip } from './adjustments.ts';
import { cancel, create, isSameDefinition, lookAgain, redefine, withOldTimeOfDay } from './definitions.ts';
import { checkDependencies, checkLinksStayWhole } from './dependencies.ts';
import { commit, type Order } from './orders.ts';
import { requireNextRunAt, requireReplaceable } from './preconditions.ts';
import { keyOf, type RequestRecord, requestRecord } from './records.ts';
import { Revision } from './revision.ts';
import { checkedPattern, noSuchRequest, select } from './selection.ts';
import type { Found } from './store.ts';
import { isFinished } from './timetable.ts';

const names = z.array(z.string());
const applied = z.object({ created: names, changed: names, unchanged: names, cancelled: names });
type Applied = z.infer<typeof applied>;

/** Gives a fault of one of many definitions its request's name. */
async function naming<T>(name: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof ScheduleError ? new ScheduleError(`${name}: ${error.message}`) : error;
  }
}

/** What users do to requests. */
export class Changes {
  private readonly parts: EngineParts;

  constructor(parts: EngineParts) {
    this.parts = parts;
  }

  schedule(order: Order, given: Definition): Promise<RequestRecord> {
    const { requests, clock, security } = this.parts;
    const definition = withoutWildcards(given);
    return commit(this.parts, order, 'schedule', requestRecord, async () => {
      const owner = await ownerFor(security, order);
      const { site, admission } = await this.prepare([definition]);
      checkDefinition(definition);
      const place = await requests.load(keyOf(owner, definition.name));
      if (place.record && !isFinished(place.record)) {
        throw new Refusal(
          'ALREADY_EXISTS',
          `${owner} has a request ${definition.name} that can still run, or is running. CHANGE it, or choose another name.`,
        );
      }

      if (place.record && order.createOnly) {
        throw new Refusal(
          'ALREADY_EXISTS',
          `${owner} has a request ${definition.name} that is cancelled or has ended. Change that one to revive it, or choose another name.`,
        );
      }

      await admission.check(order.principal, owner, definition, definition);
      const guards = await checkDependencies(requests, owner, [definition]);
      const revision = create(place, owner, definition, site, clock.now(), order.principal.name);
      return { revisions: [revision], guards, answer: revision.record };
    });
  }

  change(order: Order, name: string, patch: Patch): Promise<RequestRecord> {
    return commit(this.parts, order, 'change', requestRecord, async () => {
      const owner = await ownerFor(this.parts.security, order);
      const { admission } = await this.prepare([patch]);
      const revision = await this.open(order.principal, owner, name);
      const old = revision.record.definition;
      if (old.work.kind === 'exec' && owner !== order.principal.name) {
        throw new Refusal(
          'PERMISSION_DENIED',
          `${old.name} is an EXEC of ${owner}. TRANSFER it to yourself to change it.`,
        );
      }

      const merged = patched(old, patch);
      const definition = patch.clear.includes('AT') ? merged : withOldTimeOfDay(revision, merged);
      checkDefinition(definition);
      await admission.check(order.principal, owner, definition, patch);
      const guards = patch.options.after
        ? await checkDependencies(this.parts.requests, owner, [definition])
        : [];
      redefine(revision, definition);
      return { revisions: [revision], guards, answer: revision.record };
    });
  }

  replace(order: Order, given: Definition, etag: string, revive: boolean): Promise<RequestRecord> {
    const definition = withoutWildcards(given);
    return commit(this.parts, order, 'replace', requestRecord, async () => {
      const owner = await ownerFor(this.parts.security, order);
      const { admission } = await this.prepare([definition]);
      const revision = await this.open(order.principal, owner, definition.name);
      requireReplaceable(revision, etag, revive);
      if (!revision.record.cancelled && isSameDefinition(revision.record.definition, definition))
        return { revisions: [], answer: revision.record };

      checkDefinition(definition);
      await admission.check(order.principal, owner, definition, definition);
      const guards = await checkDependencies(this.parts.requests, owner, [definition]);
      redefine(revision, definition);
      return { revisions: [revision], guards, answer: revision.record };
    });
  }

  hold(order: Order, name: string, on: boolean): Promise<RequestRecord> {
    return this.adjust(order, 'hold', name, (revision) => hold(revision, on));
  }

  skip(order: Order, name: string, count: number): Promise<RequestRecord> {
    return this.adjust(order, 'skip', name, (revision) => skip(revision, count));
  }

  delay(order: Order, name: string, kind: 'FOR' | 'UNTIL', seconds: number): Promise<RequestRecord> {
    return this.adjust(order, 'delay', name, (revision) =>
      (kind === 'FOR' ? delayFor : delayUntil)(revision, seconds),
    );
  }

  async release(order: Order, name: string): Promise<void> {
    const { requests, security } = this.parts;
    await commit(this.parts, order, 'release', z.boolean(), async () => {
      const { record } = await requests.load(keyOf(namedUser(order), checkedName(name, 'a request name')));
      const entitled = record?.definition.options.release === order.principal.name;
      const revision = await this.open(
        order.principal,
        entitled ? namedUser(order) : await ownerFor(security, order),
        name,
      );
      release(revision, order.principal.name);
      return { revisions: [revision], answer: true };
    });
  }

  cancel(order: Order, pattern: string): Promise<string[]> {
    return commit(this.parts, order, 'cancel', names, async () => {
      const selected = await this.openAll(
        order.principal,
        await ownerFor(this.parts.security, order),
        pattern,
      );
      const revisions = selected.filter(({ record }) => !record.cancelled);
      for (const revision of revisions) cancel(revision);
      return { revisions, answer: (pattern.includes('*') ? revisions : selected).map(({ name }) => name) };
    });
  }

  transfer(order: Order, pattern: string, oldUser: string, newUser: string): Promise<string[]> {
    const { requests, security } = this.parts;
    const [from, to] = [checkedName(oldUser, 'a user'), checkedName(newUser, 'a user')];
    return commit(this.parts, order, 'transfer', names, async () => {
      requireRight(order.principal, 'TRANSFER', 'to transfer requests');
      await existingUser(new Delegates(security, {}), to, 'to transfer to');
      const leaving = await this.openAll(order.principal, from, pattern);
      const revisions = [...leaving];
      const { admission } = await this.prepare([]);
      await checkLinksStayWhole(
        requests,
        from,
        leaving.map(({ record }) => record.definition),
      );

      for (const old of leaving) {
        const { record: clash, ...read } = await requests.load(keyOf(to, old.name));
        if (clash)
          throw new Refusal(
            'ALREADY_EXISTS',
            `${to} has a request ${old.name} already, so nothing was transferred.`,
          );

        const moved = new Revision(read, { ...old.record, owner: to }, old.site, old.now, old.actor);
        if (old.record.definition.work.kind === 'deck') moved.deck = await requests.deck(old.read.key);
        const { definition } = moved.record;
        const work =
          definition.work.kind === 'deck' ? { ...definition.work, text: moved.deck } : definition.work;
        if (!isFinished(moved.record))
          await naming(old.name, () =>
            admission.check(order.principal, to, definition, { work, options: {} }),
          );
        lookAgain(moved);
        moved.announce('TRANSFERRED');
        old.removed = true;
        revisions.push(moved);
      }
      return { revisions, answer: leaving.map(({ name }) => name) };
    });
  }

  apply(order: Order, given: readonly Definition[], prune: boolean): Promise<Applied> {
    const { requests, clock, security } = this.parts;
    const definitions = given.map(withoutWildcards);
    const wanted = new Set<string>();
    if (definitions.length > changedRequestsMax)
      throw new ScheduleError(`one apply takes at most ${changedRequestsMax} requests: split the file`);
    for (const { name } of definitions) {
      if (wanted.has(name)) throw new ScheduleError(`${name} is defined twice: keep one`);
      wanted.add(name);
    }

    return commit(this.parts, order, 'apply', applied, async () => {
      const { principal } = order;
      const owner = await ownerFor(security, order);
      const { site, admission } = await this.prepare(definitions);
      const places = await Promise.all(definitions.map(({ name }) => requests.load(keyOf(owner, name))));
      await this.parts.siteFile.readyFor(places.flatMap(({ record }) => record?.definition.schedule ?? []));
      const answer: Applied = { created: [], changed: [], unchanged: [], cancelled: [] };
      const revisions: Revision[] = [];

      for (const [index, definition] of definitions.entries()) {
        const place = places[index];
        if (!place) continue;
        const { record, ...read } = place;
        if (record && !record.cancelled && isSameDefinition(record.definition, definition)) {
          answer.unchanged.push(definition.name);
          continue;
        }
        await naming(definition.name, async () => {
          checkDefinition(definition);
          await admission.check(principal, owner, definition, definition);
          const revision = record
            ? new Revision(read, record, this.parts.siteFile.current, clock.now(), principal.name)
            : create(place, owner, definition, site, clock.now(), principal.name);
          if (record) redefine(revision, definition);
          revisions.push(revision);
          (record ? answer.changed : answer.created).push(definition.name);
        });
      }

      const others = prune
        ? await this.revisionsOf(
            principal,
            owner,
            '*',
            ({ record }) => !wanted.has(record.definition.name) && !record.cancelled && !isFinished(record),
          )
        : [];
      for (const revision of others) cancel(revision);
      answer.cancelled = others.map(({ name }) => name);
      return {
        revisions: [...revisions, ...others],
        guards: await checkDependencies(requests, owner, definitions),
        answer,
      };
    });
  }

  private async prepare(
    definitions: readonly Pick<Definition, 'schedule'>[],
  ): Promise<{ site: Revision['site']; admission: Admission }> {
    const { siteFile, security } = this.parts;
    const site = await siteFile.readyFor(definitions.map(({ schedule }) => schedule));
    return { site, admission: new Admission(this.parts, new Delegates(security, {}), site) };
  }

  private adjust(
    order: Order,
    operation: string,
    name: string,
    change: (revision: Revision) => void,
  ): Promise<RequestRecord> {
    return commit(this.parts, order, operation, requestRecord, async () => {
      const revision = await this.open(order.principal, await ownerFor(this.parts.security, order), name);
      requireNextRunAt(revision, order.nextAt);
      change(revision);
      return { revisions: [revision], answer: revision.record };
    });
  }

  private async open(principal: Principal, owner: string, name: string): Promise<Revision> {
    const [revision] = await this.revisionsOf(principal, owner, checkedName(name, 'a request name'));
    if (!revision) throw noSuchRequest(owner, name.toUpperCase());
    return revision;
  }

  private async openAll(principal: Principal, owner: string, pattern: string): Promise<Revision[]> {
    if (pattern === '') throw new ScheduleError('no request is named: give a name, or * for all');
    const revisions = await this.revisionsOf(principal, owner, checkedPattern(pattern));
    if (revisions.length === 0) throw noSuchRequest(owner, pattern.toUpperCase());
    return revisions;
  }

  private async revisionsOf(
    principal: Principal,
    owner: string,
    pattern: string,
    wanted = (_: Found): boolean => true,
  ): Promise<Revision[]> {
    const { requests, siteFile, clock } = this.parts;
    const found: Found[] = [];
    for await (const page of select(requests, owner, pattern)) {
      if (found.push(...page.filter(wanted)) > changedRequestsMax) {
        throw new ScheduleError(
          `more than ${changedRequestsMax} requests are selected: select fewer, by the start of their names`,
        );
      }
    }
    const site = await siteFile.readyFor(found.map(({ record }) => record.definition.schedule));
    return found.map(({ record, ...read }) => new Revision(read, record, site, clock.now(), principal.name));
  }
}
