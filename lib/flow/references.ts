/** References such as `${date}`, `${params.currency}` and `${total.sum}`. `$${` stands for a plain `${`. */

export const plainNames = ['date', 'slot', 'flow', 'run', 'task', 'item'] as const;
export type PlainName = (typeof plainNames)[number];

export type Reference =
  | { kind: 'plain'; name: PlainName }
  | { kind: 'param'; name: string }
  | { kind: 'output'; task: string; name: string }
  | { kind: 'unknown'; text: string };

const pattern = /\$\$\{|\$\{([^}]*)(\}?)/g;

function referenceOf(inner: string, closing: string): Reference {
  const text = inner.trim();
  const plain = plainNames.find((name) => name === text);
  const dot = text.lastIndexOf('.');
  if (closing && plain) return { kind: 'plain', name: plain };
  if (!closing || dot < 1) return { kind: 'unknown', text };
  const [task, name] = [text.slice(0, dot), text.slice(dot + 1)];
  return task === 'params' ? { kind: 'param', name } : { kind: 'output', task, name };
}

export function referencesIn(text: string): Reference[] {
  return [...text.matchAll(pattern)].flatMap(([, inner, closing = '']) =>
    inner === undefined ? [] : referenceOf(inner, closing),
  );
}

/** A value is put in as it is, and is never searched for references itself. */
export function withValues(text: string, valueFor: (reference: Reference) => string): string {
  return text.replace(pattern, (_whole, inner: string | undefined, closing: string) =>
    inner === undefined ? '${' : valueFor(referenceOf(inner, closing)),
  );
}
