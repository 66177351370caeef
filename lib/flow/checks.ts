/** What can be wrong with a flow whose keys are all known and well formed. None of it needs a site. */
import { zoneNamed } from '../calendar/zone.ts';
import { readDeck } from '../jcl/index.ts';
import { faultOfSpec } from '../job/spec.ts';
import { messageOf } from '../platform/refusal.ts';
import { workOfMember } from '../request/work.ts';
import { doesWork, type Flow, listOf, reachable, type Task } from './flow.ts';
import { plainNames, type Reference, referencesIn } from './references.ts';
import { type FlowFile, jobKeys, type TaskKeys, tasksMax, workKeys } from './schema.ts';

export interface Finding {
  readonly path: (string | number)[];
  readonly message: string;
  /** It rests on reading a script, so it stops `flow check` and only warns in `flow apply`. */
  readonly isGuess?: boolean;
}

const scriptBytesMax = 100 * 1024;
const outputsOfWaits: Record<string, string[]> = {
  file: ['path'],
  event: ['by'],
  flow: ['run'],
  ask: ['by'],
};

export const mailPattern = /^[\w.+=-]{1,64}(@[\w-]+(\.[\w-]+)*)?$/;

/** What `attempt` throws, if anything. */
export function* faultFrom(path: Finding['path'], attempt: () => unknown): Generator<Finding> {
  try {
    attempt();
  } catch (error) {
    yield { path, message: messageOf(error) };
  }
}

export function faultOfDeck(text: string): string | undefined {
  const { jobs, problems } = readDeck(text);
  const error = problems.find(({ severity }) => severity === 'error');
  if (error) return `line ${error.line} of its deck: ${error.message}`;
  return jobs.length === 1
    ? undefined
    : `its deck holds ${jobs.length} jobs, and a task is one job: give each its own task, or put * $$ JOB and * $$ EOJ around them`;
}

/** The outputs of a script that plainly writes them itself, or undefined if some program that it starts might. */
function visibleOutputs({ kind, text }: Task): string[] | undefined {
  const lines = text
    .split(/[\n;]|&&/)
    .map((line) => line.trim())
    .filter(Boolean);
  const writing = lines.filter((line) => line.includes('OPSFRAME_OUTPUT'));
  const names = writing.map((line) => /^echo ["']?([\w-]+)=/.exec(line)?.[1] ?? '');
  const isPlain =
    writing.length > 0
      ? !names.includes('')
      : lines.every((line) => /^(true|echo|sleep)\b[^$|`]*$/.test(line));
  return kind === 'run' && isPlain ? names : undefined;
}

function faultOfReference(
  flow: Flow,
  task: Task,
  reference: Reference,
  key: string,
): Omit<Finding, 'path'> | undefined {
  if (reference.kind === 'unknown')
    return {
      message: `\${${reference.text}} is no reference: use ${plainNames.join(', ')}, params.NAME or TASK.OUTPUT, or write $\${ for the text itself`,
    };
  if (reference.kind === 'plain')
    return reference.name === 'item' && (!task.each || key === 'each')
      ? { message: 'only the `env` of a task with `each` has an item' }
      : undefined;
  if (reference.kind === 'param')
    return Object.hasOwn(flow.params, reference.name)
      ? undefined
      : { message: `there is no parameter ${reference.name}: add it to params` };

  const source = flow.tasks.get(reference.task);
  if (!source)
    return { message: `there is no task ${reference.task}, whose output ${reference.name} is used here` };
  if (!task.after.includes(source.name) && !reachable(flow, task.after, 'after').has(source.name))
    return {
      message: `${task.name} uses an output of ${source.name}, but does not come after it: add ${source.name} to its \`after\``,
    };

  const certain = source.outputs ?? outputsOfWaits[source.kind];
  const known = certain ?? visibleOutputs(source);
  if (!known || known.includes(reference.name)) return undefined;
  const remedy = certain ? '' : `; if a program writes it, say \`outputs: [${reference.name}]\` there`;
  return {
    message: `${source.name} has no output ${reference.name}: it gives ${known.join(', ') || 'none'}${remedy}`,
    isGuess: !certain,
  };
}

function* referenceFindings(flow: Flow, task: Task, keys: TaskKeys): Generator<Finding> {
  const places: [Finding['path'], string][] = Object.entries(task.spec.env).map(([name, value]) => [
    Object.hasOwn(keys.env ?? {}, name) ? ['tasks', task.name, 'env', name] : ['defaults', 'env', name],
    value,
  ]);
  if (task.kind === 'file' || task.kind === 'ask') places.push([['tasks', task.name, task.kind], task.text]);
  for (const text of [task.each ?? []].flat()) places.push([['tasks', task.name, 'each'], text]);

  for (const [path, text] of places) {
    for (const reference of referencesIn(text)) {
      const fault = faultOfReference(flow, task, reference, String(path[2]));
      if (fault) yield { path, ...fault };
    }
  }
}

function* keyFindings(
  task: Task,
  keys: TaskKeys,
): Generator<[key: string, message: string | false | undefined]> {
  const { kind, text, spec } = task;
  const [, second] = workKeys.filter((key) => keys[key] !== undefined);
  yield [
    second ?? kind,
    (second || keys[kind] === undefined) && `a task has exactly one of ${workKeys.join(', ')}`,
  ];
  yield [kind, keys[kind] !== undefined && text.trim() === '' && 'it is empty'];
  yield [
    kind,
    kind === 'run' &&
      Buffer.byteLength(text) > scriptBytesMax &&
      'the script is over 100 KiB: put it in a file',
  ];
  yield [kind, kind === 'deck' && faultOfDeck(text)];
  yield [kind, kind === 'file' && !/^(\/|\$\{)/.test(text) && 'expected an absolute path'];
  yield [
    kind,
    kind === 'file' &&
      /[*?]/.test(text) &&
      'expected one file, and not a pattern: use a reference to the date in its name',
  ];
  yield [
    'when',
    task.when !== 'succeeded' && task.after.length === 0 && '`when` is about its predecessors: add `after`',
  ];
  yield ['stableFor', keys.stableFor !== undefined && kind !== 'file' && 'only a `file` task takes it'];
  yield ['date', keys.date !== undefined && kind !== 'flow' && 'only a `flow` task takes it'];
  yield ['shell', keys.shell !== undefined && kind !== 'run' && 'only a `run` task takes it'];
  yield [
    'each',
    typeof task.each === 'string' &&
      !/^\$\{[^}]*\}$/.test(task.each) &&
      'expected a list, or one reference to an output that holds a JSON list',
  ];
  yield [
    'workdir',
    spec.workdir.includes('${') && 'references are not replaced here: pass the path in `env`, and cd to it',
  ];
  yield [
    'env',
    Object.keys(spec.env).some((name) => name.startsWith('OPSFRAME_')) &&
      'the variables that start with OPSFRAME_ are set for you: choose another name',
  ];
  const fault = faultOfSpec(spec);
  if (fault) yield [fault.field, fault.message];

  for (const key of doesWork(kind) ? [] : ['each', 'outputs', ...Object.keys(jobKeys)])
    yield [
      key,
      key in keys &&
        !(key === 'system' && kind === 'file') &&
        `a task that waits has no job, so it takes no ${key}`,
    ];
}

/** One circle, as the names along it, if the graph has any. */
function circleIn({ tasks }: Flow): string[] | undefined {
  const open = new Map(
    [...tasks.values()].map(({ name, after }) => [name, after.filter((each) => tasks.has(each)).length]),
  );
  const free = [...open.keys()].filter((name) => open.get(name) === 0);
  for (const name of free) {
    open.delete(name);
    for (const next of tasks.get(name)?.dependents ?? [])
      if (open.set(next, (open.get(next) ?? 0) - 1).get(next) === 0) free.push(next);
  }

  const path: string[] = [];
  for (
    let [name] = open.keys();
    name !== undefined;
    name = tasks.get(name)?.after.find((each) => open.has(each))
  ) {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    path.push(name);
  }
  return undefined;
}

function* taskFindings(flow: Flow, task: Task, file: FlowFile): Generator<Finding> {
  const path = ['tasks', task.name];
  const keys = file.tasks[task.name] ?? {};
  if (task.name === 'params')
    yield { path, message: 'references would take this task for the parameters: choose another name' };
  for (const [key, message] of keyFindings(task, keys)) if (message) yield { path: [...path, key], message };
  if (doesWork(task.kind) && (keys.image ?? file.defaults?.image) !== undefined)
    yield {
      path: [...path, 'image'],
      message:
        'this release cannot run a task in a container image: leave it out, or start the container in `run`',
    };
  if (task.kind === 'member') yield* faultFrom([...path, 'member'], () => workOfMember(task.text));
  if (task.kind === 'flow' && task.text === flow.name && !task.isForPreviousDate)
    yield { path: [...path, 'flow'], message: 'a run would wait for itself: add `date: previous`' };
  for (const [index, name] of listOf(keys.after).entries())
    if (!flow.tasks.has(String(name)))
      yield { path: [...path, 'after', index], message: `there is no task ${name}` };
  yield* referenceFindings(flow, task, keys);
}

/** What a flow may say, but probably does not mean. */
export function* adviceOn({ tasks }: Flow): Generator<Finding> {
  for (const { name, kind, text, spec, maxrc, shell, when, after } of tasks.values()) {
    const isSetByScript = (variable: string): boolean =>
      variable in spec.env || new RegExp(`\\b${variable}=|\\b(for|read)\\b.*\\b${variable}\\b`).test(text);
    for (const reference of kind === 'run' ? referencesIn(text) : []) {
      const isOurs =
        reference.kind === 'plain'
          ? !isSetByScript(reference.name)
          : reference.kind === 'param' || (reference.kind === 'output' && tasks.has(reference.task));
      if (!isOurs) continue;
      yield {
        path: ['tasks', name, 'run'],
        message:
          'references are not replaced in a script: use a variable such as $OPSFRAME_BUSINESS_DATE, or pass the value in `env`',
      };
      break;
    }
    if (
      kind === 'run' &&
      maxrc > 0 &&
      shell === undefined &&
      /[\n;]/.test(text.trim()) &&
      !/\bexit\b/.test(text)
    )
      yield {
        path: ['tasks', name, 'maxrc'],
        message:
          'the script stops at its first failing command, and succeeds half done if maxrc allows that code: write `command || test $? -le N` instead',
      };

    const passed =
      when === 'succeeded'
        ? after.flatMap((each) => (tasks.get(each)?.when === 'always' ? (tasks.get(each)?.after ?? []) : []))
        : [];
    const unguarded = passed.find((each) => !after.includes(each));
    if (unguarded)
      yield {
        path: ['tasks', name, 'after'],
        message: `it runs even if ${unguarded} has failed, by way of a task with \`when: always\`: add ${unguarded} here if it must not`,
      };
  }
}

export function* findingsOf(file: FlowFile, flow: Flow): Generator<Finding> {
  const size = [...flow.tasks.values()].reduce(
    (sum, { each }) => sum + (Array.isArray(each) ? each.length : 1),
    0,
  );
  if (flow.tasks.size === 0) yield { path: ['tasks'], message: 'a flow needs at least one task' };
  if (size > tasksMax) {
    yield {
      path: ['tasks'],
      message: `a run has at most ${tasksMax} tasks and items, and this has ${size}: split the flow`,
    };
    return;
  }

  const { zone } = flow;
  if (zone !== undefined) yield* faultFrom(['zone'], () => zoneNamed(zone));
  const variables = Object.keys(flow.params).map((name) => name.toUpperCase());
  for (const [index, [name, value]] of Object.entries(flow.params).entries()) {
    if (variables.indexOf(name.toUpperCase()) < index)
      yield { path: ['params', name], message: 'it differs from another parameter only in case' };
    if (value === null && flow.schedule !== undefined)
      yield { path: ['params'], message: `a scheduled run needs a default for ${name}` };
  }
  for (const [index, { mail, webhook }] of (file.notify ?? []).entries()) {
    if (!mail && !webhook)
      yield { path: ['notify', index], message: 'it names no destination: add `mail` or `webhook`' };
    if (!listOf(mail).every((address) => mailPattern.test(address)))
      yield {
        path: ['notify', index, 'mail'],
        message: 'expected an address such as ops@example.com, or a list of them',
      };
  }

  for (const task of flow.tasks.values()) yield* taskFindings(flow, task, file);
  const circle = circleIn(flow);
  if (circle)
    yield {
      path: ['tasks', circle[0] ?? '', 'after'],
      message: `the tasks form a circle, ${circle.join(' after ')}: leave one link out`,
    };
}
