const unitSeconds: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
/** The contracts carry seconds in 32 bits. */
const secondsMax = 2 ** 31 - 1;

/** The whole seconds of `90`, `90s`, `1.5h` or `1h30m`. Undefined for any other text. */
export function secondsOf(given: string): number | undefined {
  const text = given.trim().toLowerCase().replace(/^\d+$/, '$&s');
  if (!/^(\d+(\.\d+)?[smhdw] ?)+$/.test(text)) return undefined;
  const parts = [...text.matchAll(/([\d.]+)([smhdw])/g)];
  const total = parts.reduce(
    (sum, [, amount, unit = '']) => sum + Number(amount) * (unitSeconds[unit] ?? 0),
    0,
  );
  return total <= secondsMax ? Math.ceil(total) : undefined;
}

/** The reverse: 5,400 gives `1h30m`. */
export function durationText(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = {
    d: Math.floor(whole / 86_400),
    h: Math.floor(whole / 3600) % 24,
    m: Math.floor(whole / 60) % 60,
    s: whole % 60,
  };
  return (
    Object.entries(parts)
      .map(([unit, amount]) => (amount > 0 ? `${amount}${unit}` : ''))
      .join('') || '0s'
  );
}
