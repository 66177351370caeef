import { counted } from '../text/counted.ts';

const unitsMs: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Of `hh:mm:ss`, `mm:ss`, or a number with s, m, h or d. Empty is 0, and any other text NaN. */
export function durationMs(text: string): number {
  const [, count, unit = ''] = /^(\d{1,6}(?:\.\d{1,3})?) ?([smhd])$/.exec(text.toLowerCase()) ?? [];
  if (count) return Math.round(Number(count) * (unitsMs[unit] ?? 0));
  if (!/^(\d{1,3}(:[0-5]\d){1,2})?$/.test(text)) return Number.NaN;
  return text.split(':').reduce((sum, part) => 60 * sum + Number(part), 0) * 1000;
}

export function durationWords(text: string): string {
  const totalMs = durationMs(text);
  const units = [
    ['day', 86_400_000],
    ['hour', 3_600_000],
    ['minute', 60_000],
  ] as const;
  const [unit, unitMs] = units.find(([, each]) => totalMs % each === 0) ?? ['second', 1000];
  return counted(totalMs / unitMs, unit);
}
