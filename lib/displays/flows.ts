/** Flows and runs as lines of text, for the command line and the console. Times are in the flow's zone. */
import type { Flow, ForecastResponse } from '../contracts/gen/opsframe/flow/v1/flow.ts';
import {
  type Run,
  RunState,
  RunTrigger,
  type Task,
  TaskState,
} from '../contracts/gen/opsframe/flow/v1/run.ts';
import { durationText } from '../text/durations.ts';
import { table } from '../text/table.ts';
import { formatJobNumber } from './job-number.ts';

const cellLengthMax = 300;

/** As `2027-01-04 22:00:00`, which is how Swedish writes it. */
const timeIn = (timeZone: string, time: Date | undefined): string =>
  time?.toLocaleString('sv-SE', { timeZone }) ?? '';

const oneLine = (text: string): string => text.slice(0, cellLengthMax).replace(/\p{C}+/gu, ' ');

function took({ startTime, endTime }: Pick<Task, 'startTime' | 'endTime'>): string {
  if (!startTime || !endTime) return '';
  const seconds = (endTime.getTime() - startTime.getTime()) / 1000;
  return seconds < 10 ? `${seconds.toFixed(1)}s` : durationText(seconds);
}

export const taskLabel = ({ name, item }: Pick<Task, 'name' | 'item'>): string =>
  item === undefined ? name : `${name}[${oneLine(item.slice(0, 40))}]`;

export const runTitle = ({ id, flow, date }: Run): string => `Run ${id} of ${flow} for ${date}`;

function stateText({ state, late, atRisk, endTime }: Run): string {
  return RunState[state] + (late ? ', LATE' : atRisk && !endTime ? ', AT RISK' : '');
}

/** Where the run stands, in one line. */
export function runSummary(run: Run): string {
  return `${runTitle(run)}: ${stateText(run)}${run.reason && `: ${oneLine(run.reason)}`}`;
}

export function runLines(run: Run, tasks: readonly Task[]): string[] {
  const { zone, slotTime, startTime, endTime, deadlineTime, params, actor } = run;
  const times = { due: slotTime, started: startTime, ended: endTime, deadline: deadlineTime };
  const known = Object.entries(times).flatMap(([name, time]) =>
    time ? `${name} ${timeIn(zone, time)}` : [],
  );
  const values = Object.entries(params).map(([name, value]) => `${name}=${oneLine(value)}`);
  const rows = tasks.map((task) => {
    const outputs = Object.entries(task.outputs).map(([name, value]) => `${name}=${value.slice(0, 60)}`);
    const job = task.job ? formatJobNumber(task.job) : '';
    return [
      taskLabel(task),
      TaskState[task.state],
      job,
      timeIn(zone, task.startTime).slice(11),
      took(task),
      oneLine(task.reason || outputs.join(' ')),
    ];
  });
  return [
    runSummary(run),
    `${known.join(', ')} (${zone})`,
    [`owner ${run.owner}`, ...(actor ? [`started by ${actor}`] : []), ...values].join(', '),
    ...table([['TASK', 'STATE', 'JOB', 'STARTED', 'TOOK', 'NOTE'], ...rows]),
  ];
}

export function runsTable(runs: readonly Run[]): string[] {
  const rows = runs.map((run) => [
    String(run.id),
    run.date,
    stateText(run),
    RunTrigger[run.trigger],
    timeIn(run.zone, run.startTime),
    took(run),
    oneLine(run.reason),
  ]);
  return table([['RUN', 'DATE', 'STATE', 'TRIGGER', 'STARTED', 'TOOK', 'NOTE'], ...rows]);
}

export function flowsTable(flows: readonly Flow[]): string[] {
  const rows = flows.map(({ name, owner, zone, nextTime, pausedBy, fault, lastRun, meaning }) => [
    name,
    owner,
    lastRun ? `${lastRun.date} ${stateText(lastRun)}` : '',
    pausedBy ? `paused by ${pausedBy}` : timeIn(zone, nextTime),
    fault ? `No runs: ${fault}` : meaning,
  ]);
  return table([['FLOW', 'OWNER', 'LAST RUN', 'NEXT', 'SCHEDULE'], ...rows]);
}

export function forecastLines(flow: string, forecast: ForecastResponse): string[] {
  const { run, date, zone, expectedEndTime, pessimisticEndTime, deadlineTime, criticalPath, basis } =
    forecast;
  const margin = (end: Date | undefined): string => {
    if (!end || !deadlineTime) return '';
    const seconds = (deadlineTime.getTime() - end.getTime()) / 1000;
    return `, ${durationText(Math.abs(seconds))} ${seconds < 0 ? 'AFTER' : 'before'} the deadline`;
  };
  const facts = [
    ['Expected end:', timeIn(zone, expectedEndTime) + margin(expectedEndTime)],
    ['Pessimistic end:', timeIn(zone, pessimisticEndTime) + margin(pessimisticEndTime)],
    ['Deadline:', timeIn(zone, deadlineTime)],
    ['Critical path:', criticalPath.slice(0, 50).join(' > ')],
  ];
  const title = run ? runTitle(run) : `The next run of ${flow}, for ${date}`;
  return [`${title} (${zone})`, ...table(facts.filter(([, text]) => text)), basis];
}
