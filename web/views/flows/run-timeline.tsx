// A run over time: what has run, what is forecast, the critical path and the deadline.
import type { VNode } from 'preact';
import type { ForecastResponse } from '../../gen/opsframe/flow/v1/flow.ts';
import type { Run, Task } from '../../gen/opsframe/flow/v1/run.ts';
import { clock, duration, when } from '../../parts/format.ts';
import { Empty } from '../../parts/layout.tsx';
import { runHref, stateOfItems, stateWords, toneOf } from './status.tsx';

const lanesMax = 200;
/** A deadline that is further off than this many times the run's length would squeeze the bars to nothing. */
const deadlineReachMax = 4;

type Span = { start: number; end: number };

function spanOf(items: readonly Task[], now: number): Span | undefined {
  const started = items.filter(({ startTime }) => startTime);
  if (started.length === 0) return undefined;
  return {
    start: Math.min(...started.map(({ startTime }) => Number(startTime))),
    end: Math.max(...started.map(({ endTime }) => Number(endTime ?? now))),
  };
}

interface Props {
  run: Run;
  names: readonly string[];
  itemsOf(task: string): Task[];
  forecast: ForecastResponse | undefined;
}

export function RunTimeline({ run, names, itemsOf, forecast }: Props): VNode {
  const now = Date.now();
  const lanes = names.slice(0, lanesMax).map((name) => {
    const planned = forecast?.tasks.find((task) => task.name === name);
    const expected = planned && {
      start: Math.max(Number(planned.startTime), now),
      end: Math.max(Number(planned.endTime), now),
    };
    return { name, state: stateOfItems(itemsOf(name)), actual: spanOf(itemsOf(name), now), expected };
  });
  const times = lanes
    .flatMap(({ actual, expected }) => [actual, expected])
    .flatMap((span) => (span ? [span.start, span.end] : []));
  if (times.length === 0) return <Empty>No task has started, and there is no forecast.</Empty>;

  const [start, last, deadline] = [Math.min(...times), Math.max(...times), Number(run.deadlineTime)];
  const showsDeadline = deadline >= start && deadline - start <= deadlineReachMax * (last - start);
  const width = 1.02 * Math.max((showsDeadline ? Math.max(last, deadline) : last) - start, 1000);
  const percent = (time: number): string => `${(100 * (time - start)) / width}%`;
  const place = (span: Span): { left: string; width: string } => ({
    left: percent(span.start),
    width: percent(start + span.end - span.start),
  });

  return (
    <div class="timeline of-run">
      <div class="lane axis">
        <span />
        <div>
          {[0.12, 0.5, 0.88].map((share) => (
            <span key={share} style={{ left: `${100 * share}%` }}>
              {clock(start + share * width)}
            </span>
          ))}
        </div>
      </div>
      {lanes.map(({ name, state, actual, expected }) => (
        <div key={name} class={forecast?.criticalPath.includes(name) ? 'lane critical' : 'lane'}>
          <a href={runHref(run, name)}>{name}</a>
          <div>
            {actual && (
              <i
                class={`bar ${toneOf(state)}`}
                style={place(actual)}
                title={`${stateWords(state)}: from ${clock(actual.start)}, for ${duration(actual.end - actual.start)}`}
              />
            )}
            {expected && (
              <i
                class="bar expected"
                style={place(expected)}
                title={`Expected until ${clock(expected.end)}`}
              />
            )}
            {showsDeadline && <i class="deadline" style={{ left: percent(deadline) }} />}
          </div>
        </div>
      ))}
      <p class="legend quiet">
        The tasks of the critical path are in bold, and a dashed bar is a forecast.{' '}
        {run.deadlineTime &&
          `The deadline, ${when(run.deadlineTime)}, is ${showsDeadline ? 'the red line' : 'outside this span'}.`}
      </p>
    </div>
  );
}
