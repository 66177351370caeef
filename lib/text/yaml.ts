import { isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { Refusal } from '../platform/refusal.ts';

/** Throws a refusal with `file:line:column: message` for each fault. `reference` is the page that lists the keys. */
export function parseYaml<T>(saved: string, file: string, schema: z.ZodType<T>, reference: string): T {
  // YAML forbids tabs as indentation, and editors put them there all the same.
  const text = saved.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const at = (offset: number, message: string): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${Math.max(line, 1)}:${Math.max(col, 1)}: ${message}`;
  };

  if (document.errors.length > 0) {
    const faults = document.errors.map((error) =>
      at(error.pos[0], `${error.message}; check the indentation and quotes here`),
    );
    throw new Refusal('FAILED_PRECONDITION', faults.join('\n'));
  }

  const result = schema.safeParse(document.toJS() ?? {});
  if (result.success) return result.data;

  const faults = result.error.issues.map((issue) => {
    let node = document.getIn(issue.path, true) ?? document.getIn(issue.path.slice(0, -1), true);
    let message = issue.message;
    if (issue.code === 'unrecognized_keys' && isMap(node)) {
      node = node.items.find(({ key }) => isScalar(key) && key.value === issue.keys[0])?.key;
      message = `${issue.keys.join(', ')} is not a setting: see ${reference} for the names`;
    }
    const place = issue.path.length > 0 ? `${issue.path.join('.')}: ` : '';
    return at(isNode(node) ? (node.range?.[0] ?? 0) : 0, place + message);
  });
  throw new Refusal('FAILED_PRECONDITION', faults.join('\n'));
}
