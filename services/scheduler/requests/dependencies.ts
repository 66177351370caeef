import { ScheduleError } from '../../../lib/calendar/index.ts';
import type { Definition } from '../../../lib/request/definition.ts';
import { keyOf } from './records.ts';
import type { Read } from './revision.ts';
import type { RequestStore } from './store.ts';

const chainLengthMax = 1000;

/**
 * Refuses an AFTER that names no request, or that closes a circle. Returns the stored requests that it
 * relied on, which must be unchanged when the definitions are stored.
 */
export async function checkDependencies(
  requests: RequestStore,
  owner: string,
  definitions: readonly Definition[],
): Promise<Read[]> {
  const given = new Map(definitions.map(({ name, options }) => [name, options.after ?? []]));
  const reads: Read[] = [];
  const sound = new Set<string>();

  const predecessorsOf = async (name: string): Promise<string[] | undefined> => {
    if (given.has(name)) return given.get(name);
    const { record, ...read } = await requests.load(keyOf(owner, name));
    if (record) reads.push(read);
    return record && (record.definition.options.after ?? []);
  };

  const visit = async (name: string, path: string[]): Promise<void> => {
    if (path.includes(name)) {
      throw new ScheduleError(
        `AFTER would make a circle, ${[...path.slice(path.indexOf(name)), name].join(' after ')}: leave one link out`,
      );
    }
    if (path.length > chainLengthMax)
      throw new ScheduleError(`AFTER makes a chain of over ${chainLengthMax} requests: shorten it`);
    if (sound.has(name)) return;

    const predecessors = await predecessorsOf(name);
    const dependent = path.at(-1) ?? '';
    if (!predecessors && given.has(dependent)) {
      throw new ScheduleError(
        `${dependent} runs AFTER ${name}, and ${owner} has no such request: schedule it first`,
      );
    }
    for (const predecessor of predecessors ?? []) await visit(predecessor, [...path, name]);
    if (predecessors) sound.add(name);
  };

  for (const name of given.keys()) await visit(name, []);
  return reads;
}

/** AFTER names requests of the same owner, so those that it links must change owner together. */
export async function checkLinksStayWhole(
  requests: RequestStore,
  owner: string,
  leaving: readonly Definition[],
): Promise<void> {
  const keys = new Set(leaving.map(({ name }) => keyOf(owner, name)));
  for (const { name, options } of leaving) {
    const predecessors = await requests.loadAll((options.after ?? []).map((other) => keyOf(owner, other)));
    const dependents = await requests.loadAll(await requests.dependents(keyOf(owner, name)));
    const staying = [...predecessors, ...dependents].find(
      ({ key, record }) => !keys.has(key) && !record.cancelled,
    );
    if (staying) {
      throw new ScheduleError(
        `AFTER links ${name} and ${staying.record.definition.name}: transfer both at once, or CHANGE it with CLEAR AFTER first`,
      );
    }
  }
}
