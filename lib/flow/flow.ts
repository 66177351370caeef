/** A flow as the engine uses it: its file with the defaults filled in, and its graph. */
import { JobSpec, type SecretUse } from '../contracts/gen/opsframe/job/v1/job.ts';
import { sizeOf } from '../request/options.ts';
import { secondsOf } from '../text/durations.ts';
import { clockPattern, type FlowFile, type NoticeKind, type TaskKeys, workKeys } from './schema.ts';

const retryPauseSecondsDefault = 5;
const stableSecondsDefault = 5;

export type WorkKind = (typeof workKeys)[number];

export interface Task {
  readonly name: string;
  readonly description: string;
  readonly kind: WorkKind;
  /** The value of the key that gives its kind: a script, a deck's lines, a path, a name or a question. */
  readonly text: string;
  readonly after: readonly string[];
  /** The tasks that have it in their `after`. */
  readonly dependents: string[];
  readonly when: NonNullable<TaskKeys['when']>;
  readonly timeoutSeconds: number | undefined;
  readonly each: string | readonly string[] | undefined;
  readonly outputs: readonly string[] | undefined;
  readonly retry: { readonly times: number; readonly pauseSeconds: number; readonly interrupted: boolean };
  readonly maxrc: number;
  readonly shell: string | undefined;
  readonly stableSeconds: number;
  readonly isForPreviousDate: boolean;
  /** Without its work. The references in `env` are still to be replaced. */
  readonly spec: JobSpec;
}

export interface Destination {
  readonly kind: 'mail' | 'webhook';
  readonly address: string;
  readonly on: readonly NoticeKind[];
}

export interface Flow {
  readonly name: string;
  readonly description: string;
  readonly schedule: string | undefined;
  readonly zone: string | undefined;
  readonly dayStartSeconds: number;
  readonly deadline: { readonly seconds: number; readonly clock: boolean } | undefined;
  readonly overlap: NonNullable<FlowFile['overlap']>;
  readonly catchup: 'none' | 'last' | 'all';
  /** Null for one that has no default. */
  readonly params: Readonly<Record<string, string | null>>;
  readonly destinations: readonly Destination[];
  /** In the order of the file. */
  readonly tasks: ReadonlyMap<string, Task>;
}

export const doesWork = (kind: WorkKind): boolean => kind === 'run' || kind === 'deck' || kind === 'member';

export function listOf<T>(given: T | T[] | undefined): T[] {
  return given === undefined ? [] : Array.isArray(given) ? given : [given];
}

/** An item that is not text is given to its job as JSON. */
export const itemText = (item: unknown): string => (typeof item === 'string' ? item : JSON.stringify(item));

const seconds = (given: string | number | undefined): number | undefined =>
  given === undefined ? undefined : secondsOf(String(given));

function clockSeconds(given: string): number | undefined {
  const [, hours, minutes, rest = 0] = clockPattern.exec(given) ?? [];
  return hours === undefined ? undefined : Number(hours) * 3600 + Number(minutes) * 60 + Number(rest);
}

function texts(given: Record<string, unknown> | undefined): Record<string, string> {
  return Object.fromEntries(Object.entries(given ?? {}).map(([name, value]) => [name, String(value)]));
}

function specOf(keys: TaskKeys): JobSpec {
  const uses = (given: TaskKeys['secrets'], asFile: boolean): SecretUse[] =>
    Object.entries(texts(given)).map(([variable, name]) => ({ variable, name, asFile }));
  const limits = {
    elapsedSeconds: seconds(keys.timeout),
    cpuSeconds: seconds(keys.cpu),
    storageBytes: keys.memory === undefined ? undefined : sizeOf(keys.memory),
    diskIoCount: keys.diskIo,
    recordCount: keys.lines,
  };
  return JobSpec.create({
    env: texts(keys.env),
    labels: texts(keys.labels),
    secrets: [...uses(keys.secrets, false), ...uses(keys.secretFiles, true)],
    workdir: keys.workdir,
    class: keys.class?.toString().toUpperCase(),
    priority: keys.priority,
    system: keys.system?.toString().toUpperCase(),
    pool: keys.pool?.toString(),
    stopGraceSeconds: seconds(keys.grace),
    limits: Object.values(limits).some(Boolean) ? limits : undefined,
  });
}

/** A task's own variables, secrets and labels add to the defaults. Its other keys replace them. */
function withDefaults(own: TaskKeys, kind: WorkKind, defaults: FlowFile['defaults'] = {}): TaskKeys {
  if (!doesWork(kind)) return { system: defaults.system, ...own };
  return {
    ...defaults,
    ...own,
    env: { ...defaults.env, ...own.env },
    labels: { ...defaults.labels, ...own.labels },
    secrets: { ...defaults.secrets, ...own.secrets },
    secretFiles: { ...defaults.secretFiles, ...own.secretFiles },
  };
}

function taskOf(name: string, own: TaskKeys, defaults: FlowFile['defaults']): Task {
  const kind = workKeys.find((key) => own[key] !== undefined) ?? 'run';
  const keys = withDefaults(own, kind, defaults);
  const { retry, each } = keys;
  return {
    name,
    description: keys.description ?? '',
    kind,
    text: String(keys[kind] ?? ''),
    after: [...new Set(listOf(keys.after).map(String))],
    dependents: [],
    when: keys.when ?? 'succeeded',
    timeoutSeconds: seconds(keys.timeout),
    each: Array.isArray(each) ? each.map(itemText) : each,
    outputs: keys.outputs,
    retry: {
      times: retry?.times ?? 0,
      pauseSeconds: seconds(retry?.pause) ?? retryPauseSecondsDefault,
      interrupted: retry?.interrupted ?? false,
    },
    maxrc: keys.maxrc ?? 0,
    shell: keys.shell,
    stableSeconds: seconds(keys.stableFor) ?? stableSecondsDefault,
    isForPreviousDate: keys.date === 'previous',
    spec: specOf(keys),
  };
}

export function flowOf(file: FlowFile): Flow {
  const tasks = new Map(
    Object.entries(file.tasks).map(([name, keys]) => [name, taskOf(name, keys, file.defaults)]),
  );
  for (const task of tasks.values())
    for (const name of task.after) tasks.get(name)?.dependents.push(task.name);

  const { deadline, catchup = 'last' } = file;
  const clock = deadline === undefined ? undefined : clockSeconds(deadline);
  return {
    name: String(file.flow),
    description: file.description ?? '',
    schedule: file.schedule,
    zone: file.zone,
    dayStartSeconds: clockSeconds(file.dayStartsAt ?? '') ?? 0,
    deadline:
      deadline === undefined
        ? undefined
        : { seconds: clock ?? seconds(deadline) ?? 0, clock: clock !== undefined },
    overlap: file.overlap ?? 'queue',
    catchup: typeof catchup === 'string' ? catchup : catchup ? 'all' : 'none',
    params: Object.fromEntries(
      Object.entries(file.params ?? {}).map(([name, value]) => [name, value === null ? null : String(value)]),
    ),
    destinations: (file.notify ?? []).flatMap((entry) =>
      (['mail', 'webhook'] as const).flatMap((kind) =>
        listOf(entry[kind]).map((address) => ({ kind, address, on: listOf(entry.on) })),
      ),
    ),
    tasks,
  };
}

/** The tasks that can be reached from `names` along one direction of the graph, with those names themselves. */
export function reachable(
  flow: Flow,
  names: Iterable<string>,
  direction: 'after' | 'dependents',
  passes = (_name: string): boolean => true,
): Set<string> {
  const found = new Set(names);
  for (const name of found)
    for (const next of flow.tasks.get(name)?.[direction] ?? []) if (passes(next)) found.add(next);
  return found;
}
