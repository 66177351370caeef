/** Finds the flow or the run that a caller means, among those that they may see. */
import { isDate, longNamePattern } from '../../../../lib/job/spec.ts';
import { hasRight, mayAccess, type Principal } from '../../../../lib/platform/auth/principal.ts';
import { requireCommand } from '../../../../lib/platform/commands.ts';
import { Refusal } from '../../../../lib/platform/refusal.ts';
import { flowKey } from '../store/records.ts';
import type { FlowStore, VersionedHead } from '../store/store.ts';
import type { StoredFlow } from '../store/writes.ts';

export interface FoundFlow extends StoredFlow {
  readonly key: string;
}

export interface RunName {
  readonly flow: string;
  readonly date: string;
  readonly id: number;
}

export function checkedDate(date: string, field: string): string {
  if (isDate(date) && date >= '1970' && date < '2200') return date;
  throw new Refusal(
    'INVALID_ARGUMENT',
    `${JSON.stringify(date.slice(0, 40))} is not a date. Write it as yyyy-mm-dd.`,
    { field },
  );
}

/** A profile that keeps a user from the command FLOW also keeps them from changing others' flows by RPC. */
export function requireMayChange(principal: Principal, owner: string): void {
  if (owner !== principal.name) requireCommand(principal, { name: 'FLOW', shortForms: [] });
}

/** The keys that a name can mean, best first: the caller's own before others', and its exact spelling before any other case. */
async function candidatesFor(
  store: FlowStore,
  principal: Principal,
  owner: string | undefined,
  name: string,
): Promise<string[]> {
  const searchesAll = owner === undefined && hasRight(principal, 'OPERATOR');
  const keys = await store.flowKeys(searchesAll ? '' : `${owner ?? principal.name}/`);
  const alike = keys.filter((key) => key.toLowerCase().endsWith(`/${name.toLowerCase()}`));
  const choices = [
    alike.filter((key) => key.endsWith(`/${name}`)),
    alike.filter((key) => key.startsWith(`${principal.name}/`)),
    alike,
  ];
  return choices.find((choice) => choice.length > 0) ?? [];
}

/** `given` is `name` or `OWNER/name`. */
export async function findFlow(store: FlowStore, principal: Principal, given: string): Promise<FoundFlow> {
  const slash = given.indexOf('/');
  const [owner, name] = [slash < 0 ? undefined : given.slice(0, slash).toUpperCase(), given.slice(slash + 1)];
  const live = async (key: string | undefined): Promise<FoundFlow | undefined> => {
    const stored = key === undefined ? undefined : await store.flow(key);
    return key && stored && stored.record.deletedAt === undefined ? { ...stored, key } : undefined;
  };

  if (longNamePattern.test(name) && mayAccess(principal, owner ?? principal.name)) {
    const exact = await live(flowKey(owner ?? principal.name, name));
    const keys = exact ? [] : await candidatesFor(store, principal, owner, name);
    if (keys.length > 1)
      throw new Refusal(
        'INVALID_ARGUMENT',
        `${given} can mean several flows. Name one of ${keys.slice(0, 10).join(', ')}.`,
        { field: 'flow' },
      );
    const found = exact ?? (await live(keys[0]));
    if (found) return found;
  }
  throw new Refusal(
    'NOT_FOUND',
    `There is no flow ${given.slice(0, 120)} that ${principal.name} may see. \`opsframe flow ls\` lists them.`,
  );
}

export async function findRun(
  store: FlowStore,
  principal: Principal,
  name: RunName | undefined,
): Promise<VersionedHead> {
  const { flow = '', date = '', id = 0 } = name ?? {};
  const key = flow || !id ? (await findFlow(store, principal, flow)).key : undefined;
  if (date) checkedDate(date, 'date');
  const meant = id || !key ? id : date ? await store.runOfDate(key, date) : (await store.latestRun(key))?.id;
  const head = meant ? await store.head(meant) : undefined;
  const fits = head && (!key || key === flowKey(head.owner, head.flow)) && (!date || date === head.date);
  if (fits && mayAccess(principal, head.owner)) return head;

  const which = `run${id ? ` ${id}` : ''}${date && ` for ${date}`}`;
  if (!key) throw new Refusal('NOT_FOUND', `There is no ${which} that ${principal.name} may see.`);
  throw new Refusal(
    'NOT_FOUND',
    `Flow ${flow} has no ${which}. \`opsframe flow runs ${flow}\` lists its runs, and \`opsframe flow run ${flow}\` makes one.`,
  );
}
