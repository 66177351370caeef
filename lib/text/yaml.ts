import {
  Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  LineCounter,
  parseDocument,
  type Scalar,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { type Fault, Refusal } from '../platform/refusal.ts';

const expectations: Record<string, string> = {
  boolean: 'true or false, without quotes',
  number: 'a number, without quotes or a unit',
  int: 'a whole number',
  string: 'one text, and not a list',
  array: 'a list, as in [A, B]',
  object: 'keys and their values, as in { key: value }',
};

/** For a fault to which its schema gives no words of its own. */
function plainWords(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_format' && issue.format === 'url')
    return 'expected a URL, such as https://host:port';
  const expected = issue.code === 'invalid_type' && expectations[issue.expected];
  if (!expected) return undefined;
  return issue.input === undefined ? 'it is missing: add it' : `expected ${expected}`;
}

/** The node at the path, or else the nearest above it. */
function nodeAt(document: Document, path: readonly PropertyKey[]): unknown {
  return document.getIn(path, true) ?? (path.length > 0 ? nodeAt(document, path.slice(0, -1)) : undefined);
}

/**
 * YAML takes `03` and `1E5` for numbers, and would lose their spelling where they are a class or a job's name. So each
 * is tried as text, and is a number only where its key refuses that.
 */
function checkedAsSpelt<T>(document: Document, schema: z.ZodType<T>): z.ZodSafeParseResult<T> {
  const numbers = new Map<Scalar, number>();
  visit(document, {
    Scalar(_key, node) {
      if (typeof node.value !== 'number' || node.source === String(node.value)) return;
      numbers.set(node, node.value);
      node.value = node.source;
    },
  });

  for (;;) {
    const result = schema.safeParse(document.toJS() ?? {}, { error: plainWords });
    if (result.success || numbers.size === 0) return result;

    const faulty = result.error.issues
      .map(({ path }) => nodeAt(document, path))
      .map((node) => (isAlias(node) ? node.resolve(document) : node));
    const refused = [...numbers.keys()].filter((node) => faulty.includes(node));
    // A fault that is told of a list or a map may come from any of them.
    for (const node of refused.length > 0 ? refused : [...numbers.keys()]) {
      node.value = numbers.get(node);
      numbers.delete(node);
    }
  }
}

/** Text copied from a page or a listing has code fences, page ends, and no-break spaces in its layout. */
function withoutPasteMarks(text: string): string {
  return text
    .replace(/^(```\w*|\f)$/gm, '')
    .replace(/^[ \xa0-]*(\w+[ \xa0]*:[ \xa0]*)?/gm, (layout) => layout.replaceAll('\xa0', ' '));
}

/** Throws a refusal with `file:line:column: message` for each fault. `reference` is the page that lists the keys. */
export function parseYaml<T>(saved: string, file: string, schema: z.ZodType<T>, reference: string): T {
  // YAML forbids tabs as indentation, and editors put them there all the same.
  const text = saved.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length));
  try {
    return parseExactly(text, file, schema, reference);
  } catch (error) {
    // Only now, since in a sound file they are part of some value.
    const mended = withoutPasteMarks(text);
    if (mended === text) throw error;
    return parseExactly(mended, file, schema, reference);
  }
}

/** Puts the field, if there is one, before the fault's message. */
export function faultText({ field, message }: Fault): string {
  return field ? `${field}: ${message}` : message;
}

function parseExactly<T>(text: string, file: string, schema: z.ZodType<T>, reference: string): T {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false });
  const at = (offset: number, message: string, field?: string): Fault => {
    const { line, col } = lineCounter.linePos(offset);
    return { line: Math.max(line, 1), column: Math.max(col, 1), field, message };
  };
  const refusalOf = (faults: Fault[]): Refusal => {
    const lines = faults.map((fault) => `${file}:${fault.line}:${fault.column}: ${faultText(fault)}`);
    return new Refusal('FAILED_PRECONDITION', lines.join('\n'), { reason: 'DEFINITION_INVALID', faults });
  };

  const unread = document.errors.map((error) =>
    at(error.pos[0], `${error.message}; check the indentation and quotes here`),
  );
  visit(document, (_key, node) => {
    if (isAlias(node) && !node.resolve(document))
      unread.push(at(node.range?.[0] ?? 0, `put *${node.source} in quotes`));
  });
  if (unread.length > 0) throw refusalOf(unread);

  const result = checkedAsSpelt(document, schema);
  if (result.success) return result.data;

  const faults = result.error.issues.map((issue) => {
    let node = nodeAt(document, issue.path);
    let message = (issue.code === 'invalid_key' && issue.issues[0]?.message) || issue.message;
    if (issue.code === 'unrecognized_keys' && isMap(node)) {
      const [first = ''] = issue.keys;
      node = node.items.find(({ key }) => isScalar(key) && key.value === first)?.key;
      message = first.includes('.')
        ? `write ${first} nested, as ${first.replace('.', ': { ')}: ... }`
        : `${issue.keys.join(', ')} is not a setting: see ${reference} for the names`;
    } else if (isScalar(node) && node.value === null) {
      message = 'it has no value: give one, or leave the key out';
    }
    const remedy =
      issue.path.length === 0 && issue.code === 'invalid_type'
        ? `; ${reference} shows how the file starts`
        : '';
    return at(isNode(node) ? (node.range?.[0] ?? 0) : 0, message + remedy, issue.path.join('.') || undefined);
  });
  throw refusalOf(faults);
}

/** As a person would write it, with lists of words on one line. */
export function formatYaml(value: object): string {
  const document = new Document(value);
  visit(document, {
    Seq(_key, list) {
      list.flow = list.items.every((item) => isScalar(item) && !String(item.value).includes(' '));
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
