import type { VNode } from 'preact';
import { api, type Given } from '../../api/services.ts';
import { CountBy, type Filter } from '../../gen/opsframe/canzlog/v1/canzlog.ts';
import { counted, dayMs, hourMs, minuteMs, stamp } from '../../parts/format.ts';
import { Loaded, useLoad } from '../../parts/loading.tsx';

const barsMax = 100;

async function barsOf(
  filter: Given<Filter>,
): Promise<{ total: number; stepMs: number; bars: [time: number, count: number][] }> {
  const until = filter.untilTime?.getTime() ?? Date.now();
  const spanMs = until - (filter.sinceTime?.getTime() ?? 0);
  const [by, unitMs] =
    spanMs < 2 * dayMs
      ? [CountBy.MINUTE, minuteMs]
      : spanMs < 60 * dayMs
        ? [CountBy.HOUR, hourMs]
        : [CountBy.DAY, dayMs];
  const { counts, total } = await api.canzlog.count({ filter, by, countsMax: 10_000 });

  const from =
    filter.sinceTime?.getTime() ?? Math.min(Date.parse(counts[0]?.key ?? '') || until, until - 30 * dayMs);
  const stepMs = unitMs * Math.ceil((until - from) / unitMs / barsMax || 1);
  const first = Math.floor(from / stepMs);
  const bars = Array.from(
    { length: Math.floor(until / stepMs) - first + 1 },
    (_, index): [number, number] => [(first + index) * stepMs, 0],
  );
  for (const { key, count } of counts) {
    const bar = bars[Math.floor(Date.parse(key) / stepMs) - first];
    if (bar) bar[1] += count;
  }
  return { total, stepMs, bars };
}

export function Histogram({
  filter,
  inputs,
  onPick,
}: {
  filter(): Given<Filter>;
  inputs: unknown[];
  onPick(from: number, until: number): void;
}): VNode {
  const load = useLoad(() => barsOf(filter()), inputs, 30_000);
  return (
    <Loaded load={{ value: load.value ?? (load.error ? { total: 0, stepMs: 0, bars: [] } : undefined) }}>
      {({ total, stepMs, bars }) => {
        const most = Math.max(1, ...bars.map(([, count]) => count));
        return (
          <div class="histogram">
            <div class="bars">
              {bars.map(([time, count]) => {
                const title = `${counted(count, 'message')} from ${stamp(time).slice(0, 16)}`;
                return (
                  <button
                    key={time}
                    type="button"
                    disabled={count === 0}
                    title={title}
                    aria-label={title}
                    onClick={() => onPick(time, time + stepMs - 1)}
                  >
                    <i style={{ height: count > 0 ? `${Math.max((100 * count) / most, 4)}%` : 0 }} />
                  </button>
                );
              })}
            </div>
            <div class="row spread quiet">
              <span>{stamp(bars[0]?.[0]).slice(0, 16)}</span>
              <b role="status">{counted(total, 'message')}</b>
              <span>{stamp(bars.at(-1)?.[0]).slice(0, 16)}</span>
            </div>
          </div>
        );
      }}
    </Loaded>
  );
}
