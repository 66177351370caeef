/** JSON between the web console and the gateway: a contract's message as it is, with times and bytes marked. */

export function toWebJson(value: unknown, base64Of: (bytes: Uint8Array) => string): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, shown: unknown) {
    const own = this[key];
    if (own instanceof Date) return { $time: own.getTime() };
    return own instanceof Uint8Array ? { $bytes: base64Of(own) } : shown;
  });
}

export function fromWebJson(text: string, bytesOf: (base64: string) => Uint8Array): unknown {
  return JSON.parse(text, (_key, value: unknown) => {
    if (typeof value !== 'object' || value === null) return value;
    if ('$time' in value) return new Date(Number(value.$time));
    return '$bytes' in value ? bytesOf(String(value.$bytes)) : value;
  });
}
