import type { VNode } from 'preact';
import { api } from '../../api/services.ts';
import type { FutureRun } from '../../gen/opsframe/scheduler/v1/scheduler.ts';
import { Button } from '../../parts/actions.tsx';
import { Search } from '../../parts/fields.tsx';
import { clock, dateOf, dayMs } from '../../parts/format.ts';
import { Card } from '../../parts/layout.tsx';
import { Loaded, useLoad, useSettled } from '../../parts/loading.tsx';
import { pathOf, useQuery } from '../../shell/routing.ts';
import { futureRuns } from './future-runs.ts';

const runsPerCall = 999;
const callsMax = 60;
const namesShownMax = 4;

const iso = (time: number): string => new Date(time).toISOString().slice(0, 10);

function addTo(groups: Map<string, FutureRun[]>, key: string, run: FutureRun): void {
  const group = groups.get(key) ?? [];
  group.push(run);
  groups.set(key, group);
}

/** `cutAt` is the date from which there are more runs than were read. */
async function runsBetween(
  user: string,
  from: number,
  until: number,
): Promise<{ byDate: Map<string, FutureRun[]>; cutAt?: string }> {
  const byDate = new Map<string, FutureRun[]>();
  let next = Math.max(from, Date.now());
  for (let call = 0; call < callsMax; call++) {
    const runs = next < until ? await futureRuns(user, new Date(next), new Date(until)) : [];
    const isFull = runs.length === runsPerCall;
    // The runs of the last instant may be incomplete, so the next call starts with it.
    const last = Number(runs.at(-1)?.time);
    for (const run of runs.filter(({ time }) => !isFull || Number(time) < last)) {
      addTo(byDate, dateOf(run.time ?? 0), run);
    }
    if (!isFull) return { byDate };
    next = last;
  }
  return { byDate, cutAt: dateOf(next) };
}

async function usualCalendar(user: string): Promise<string> {
  const [{ requests }, { calendarLines }] = await Promise.all([
    api.scheduler.query({ owner: { user }, pageSize: 200 }),
    api.scheduler.getConfig(),
  ]);
  return (
    requests.map(({ definition }) => definition?.schedule?.calendar).find(Boolean) ??
    /^CALENDAR (\S+):/m.exec(calendarLines.join('\n'))?.[1] ??
    ''
  );
}

function DayRuns({ runs }: { runs: readonly FutureRun[] }): VNode {
  const groups = new Map<string, FutureRun[]>();
  for (const run of runs) addTo(groups, pathOf('schedules', 'request', run.owner, run.name), run);
  const links = [...groups].map(([path, [first, ...others]]) => (
    <a key={path} href={path}>
      <span class="quiet">
        {others.length > 0 ? `${others.length + 1}×` : clock(first?.time).slice(0, 5)}
      </span>{' '}
      {first?.name}
    </a>
  ));
  if (links.length <= namesShownMax + 1) return <>{links}</>;
  return (
    <>
      {links.slice(0, namesShownMax)}
      <details>
        <summary>{links.length - namesShownMax} more</summary>
        {links.slice(namesShownMax)}
      </details>
    </>
  );
}

export function Calendar({ user }: { user: string }): VNode {
  const today = dateOf(Date.now());
  const [given, setMonth] = useQuery('month', today.slice(0, 7));
  const first = new Date(Date.parse(`${given}-01`) || Date.parse(`${today.slice(0, 7)}-01`));
  const monthAt = (offset: number): number => Date.UTC(first.getUTCFullYear(), first.getUTCMonth() + offset);
  const start = first.getTime() - ((first.getUTCDay() + 6) % 7) * dayMs;
  const days = 7 * Math.ceil((monthAt(1) - start) / dayMs / 7);

  const holidaysOf = useQuery('holidays', useLoad(() => usualCalendar(user), []).value ?? '');
  const calendar = useSettled(holidaysOf[0], 500);
  const closed = useLoad(
    () => api.scheduler.listClosedDays({ calendar, firstDate: iso(start), days }),
    [calendar, start],
  );
  const load = useLoad(() => runsBetween(user, start - dayMs, start + (days + 1) * dayMs), [start], 60_000);

  const actions = (
    <>
      <span class="quiet" aria-hidden="true">
        Holidays of
      </span>
      <Search label="Calendar, as US or DE-BY" state={holidaysOf} />
      <Button act={() => setMonth(iso(monthAt(-1)).slice(0, 7))}>Earlier</Button>
      <Button act={() => setMonth(today.slice(0, 7))}>Today</Button>
      <Button act={() => setMonth(iso(monthAt(1)).slice(0, 7))}>Later</Button>
    </>
  );
  return (
    <Card
      title={first.toLocaleDateString('en', { month: 'long', year: 'numeric', timeZone: 'UTC' })}
      actions={actions}
    >
      <Loaded load={{ value: load.value, error: load.error ?? closed.error }}>
        {({ byDate, cutAt }) => (
          <ol class="month">
            {Array.from({ length: days }, (_, index) => {
              const date = iso(start + index * dayMs);
              const closing = closed.value?.days.find((day) => day.date === date);
              const style = [
                closing && 'closed',
                date === today && 'today',
                date < today && 'past',
                !date.startsWith(iso(monthAt(0)).slice(0, 7)) && 'outside',
              ];
              const weekday = new Date(date).toLocaleDateString('en', { weekday: 'short', timeZone: 'UTC' });
              return (
                <li key={date} class={style.filter(Boolean).join(' ')}>
                  <div class="date">
                    <time dateTime={date}>
                      <span class={index < 7 ? '' : 'weekday'}>{weekday} </span>
                      <b>{Number(date.slice(8))}</b>
                    </time>
                    {closing?.holiday && <span class="badge warn">Holiday</span>}
                  </div>
                  {cutAt && date >= cutAt ? (
                    <span class="quiet">Too many to count</span>
                  ) : (
                    <DayRuns runs={byDate.get(date) ?? []} />
                  )}
                </li>
              );
            })}
          </ol>
        )}
      </Loaded>
    </Card>
  );
}
