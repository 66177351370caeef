/** One line of the benchmark's table. */
export interface Row {
  readonly measure: string;
  readonly opsframe: string;
  readonly peer?: string;
  readonly ratio?: number;
  readonly target?: string;
  readonly met?: boolean;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((one, other) => one - other);
  return sorted[Math.floor(sorted.length / 2)] ?? Number.NaN;
}

export async function medianMs(samples: number, work: (sample: number) => Promise<unknown>): Promise<number> {
  const times: number[] = [];
  for (let sample = 0; sample < samples; sample++) {
    const began = performance.now();
    await work(sample);
    times.push(performance.now() - began);
  }
  return median(times);
}

/** The same numbers from 0 up to `below` on every run. */
export function seededRandom(): (below: number) => number {
  let state = 1;
  return (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
}

/** Calls per second, over `count` calls of which `inFlight` are under way at a time. */
export async function rate(count: number, inFlight: number, call: () => Promise<unknown>): Promise<number> {
  let started = 0;
  const began = performance.now();
  const lane = async (): Promise<void> => {
    while (started++ < count) await call();
  };
  await Promise.all(Array.from({ length: inFlight }, lane));
  return (count * 1000) / (performance.now() - began);
}

export function sum(values: Iterable<number>): number {
  return [...values].reduce((total, value) => total + value, 0);
}

export function perSecond(value: number): string {
  return `${Math.round(value).toLocaleString('en')}/s`;
}

export function table(suites: ReadonlyMap<string, readonly Row[]>): string {
  const lines = [...suites].flatMap(([suite, rows]) =>
    rows.map(({ measure, opsframe, peer = '', ratio, target = '', met }) =>
      [
        suite,
        measure,
        opsframe,
        peer,
        ratio?.toFixed(2) ?? '',
        met === false ? `${target}: missed` : target,
      ].join(' | '),
    ),
  );
  const heading = [
    'suite | measure | Opsframe | beside | ratio | target',
    '--- | --- | --- | --- | --- | ---',
  ];
  return [...heading, ...lines].map((line) => `| ${line} |`).join('\n');
}
