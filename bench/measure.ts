/** One line of the benchmark's table. */
export interface Row {
  readonly measure: string;
  readonly opsframe: string;
  readonly peer?: string;
  readonly ratio?: number;
  readonly target: string;
  readonly met: boolean;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((one, other) => one - other);
  return sorted[Math.floor(sorted.length / 2)] ?? Number.NaN;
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

export function perSecond(value: number): string {
  return `${Math.round(value).toLocaleString('en')}/s`;
}

export function table(rows: readonly Row[]): string {
  const lines = rows.map(({ measure, opsframe, peer = '', ratio, target, met }) =>
    [measure, opsframe, peer, ratio?.toFixed(2) ?? '', target, met ? 'yes' : 'no'].join(' | '),
  );
  const heading = ['measure | Opsframe | peer | ratio | target | met', '--- | --- | --- | --- | --- | ---'];
  return [...heading, ...lines].map((line) => `| ${line} |`).join('\n');
}
