/** The values of a run's references. A unit sees only the results of its own run. */
import { type Reference, withValues } from '../../../../lib/flow/references.ts';
import type { Run } from './run.ts';

/** Fails the unit, with this as its reason. */
export class TaskFault extends Error {}

function outputOf(run: Run, task: string, name: string): string {
  const valueAt = (key: string): string => {
    const { outputs = {}, markedBy, state } = run.unit(key);
    if (Object.hasOwn(outputs, name)) return outputs[name] ?? '';
    const remedy = markedBy
      ? `mark it again with --output ${name}=VALUE`
      : `have it write ${name}=VALUE to $OPSFRAME_OUTPUT, and rerun from it`;
    throw new TaskFault(
      `it needs the output ${name} of ${task}, which ${state === 'SUCCEEDED' ? 'gave none' : `is ${state}`}: ${remedy}`,
    );
  };
  // A task with items gives a JSON list of their values, without those of items that were skipped.
  if (run.unit(task).itemCount === undefined || run.unit(task).outputs?.[name] !== undefined)
    return valueAt(task);
  return JSON.stringify(
    run
      .itemKeys(task)
      .filter((key) => run.unit(key).state !== 'SKIPPED')
      .map(valueAt),
  );
}

/** Throws TaskFault. */
export function filledIn(run: Run, key: string, text: string): string {
  const { id, flow, date, slotAt, params } = run.head;
  return withValues(text, (reference: Reference) => {
    if (reference.kind === 'output') return outputOf(run, reference.task, reference.name);
    if (reference.kind === 'param') return params[reference.name] ?? '';
    if (reference.kind === 'unknown') throw new TaskFault(`${reference.text} is no reference`);
    const slot = new Date(slotAt).toISOString();
    return { date, slot, flow, run: String(id), task: run.task(key).name, item: run.unit(key).item ?? '' }[
      reference.name
    ];
  });
}

/** The elements of a JSON list as they are written, since reading and writing a number would change `1.10` and a long id. */
function elementsOf(list: string): string[] {
  const elements: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of list.matchAll(/"(?:[^"\\]|\\.)*"|[[\]{},]/g)) {
    if (depth === 1 && (token === ',' || token === ']')) elements.push(list.slice(start, index).trim());
    depth += Number(token === '[' || token === '{') - Number(token === ']' || token === '}');
    if (depth === 1 && (token === ',' || token === '[')) start = index + 1;
  }
  return elements.filter(Boolean);
}

/** Throws TaskFault. */
export function itemsOf(run: Run, task: string, each: string | readonly string[]): string[] {
  if (typeof each !== 'string') return each.map((item) => filledIn(run, task, item));
  const text = filledIn(run, task, each);
  try {
    const list: unknown = JSON.parse(text);
    if (Array.isArray(list))
      return elementsOf(text).map((written, index) =>
        typeof list[index] === 'string' ? list[index] : written,
      );
  } catch {
    // Text that is no JSON gets the same message as JSON that is no list.
  }
  throw new TaskFault(
    `its \`each\`, ${each}, is ${JSON.stringify(text.slice(0, 60))}: expected a JSON list such as ["a","b"]`,
  );
}
