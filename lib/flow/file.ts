/** Reads flow files. A fault is told as `file:line:column: message`. */
import { parseDocument } from 'yaml';
import { messageOf, Refusal } from '../platform/refusal.ts';
import { parseYaml } from '../text/yaml.ts';
import { adviceOn, type Finding, faultFrom, findingsOf } from './checks.ts';
import { type Flow, flowOf } from './flow.ts';
import { type FlowFile, flowBytesMax, flowFile } from './schema.ts';
import { scheduleOf } from './timing.ts';

const reference = 'docs/flows.md';
const findingsMax = 50;

export interface ReadFlow {
  /** With the lines of each deck in the place of its path. */
  readonly file: FlowFile;
  readonly flow: Flow;
  /** The same as text, with the author's comments. */
  readonly source: string;
  readonly warnings: string[];
}

export interface Reading {
  /** The text of the file that a `deck` key names. */
  readDeck(path: string): string;
  /** Further checks, for a reader that knows the site. */
  findings?(flow: Flow): Iterable<Finding>;
  /** A guess about a script's outputs is a fault, and not a warning. */
  readonly isStrict?: boolean;
}

/** Each keeps its line numbers, by blank lines in the place of those before it. */
function documentsOf(text: string): string[] {
  let lines = 0;
  return text.split(/^---(?: .*)?$/m).flatMap((part) => {
    const padded = '\n'.repeat(lines) + part;
    lines += part.split('\n').length - 1;
    return /^\s*[^#\s]/m.test(part) ? [padded] : [];
  });
}

function sourceOf(text: string, decks: ReadonlyMap<string, string>): string {
  const trimmed = `${text.replace(/^\s*\n/, '').trimEnd()}\n`;
  if (decks.size === 0) return trimmed;
  const document = parseDocument(
    trimmed.replace(/^\t+/gm, (tabs) => '  '.repeat(tabs.length)),
    { stringKeys: true },
  );
  for (const [task, deck] of decks) document.setIn(['tasks', task, 'deck'], document.createNode(deck));
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}

function readOne(text: string, name: string, reading: Reading): ReadFlow {
  const checked = flowFile.transform((file, context) => {
    const decks = new Map<string, string>();
    const unread: Finding[] = [];
    for (const [task, keys] of Object.entries(file.tasks)) {
      if (keys.deck === undefined || keys.deck.includes('\n')) continue;
      try {
        keys.deck = `${reading.readDeck(keys.deck).replace(/\n$/, '')}\n`;
        decks.set(task, keys.deck);
      } catch (error) {
        unread.push({
          path: ['tasks', task, 'deck'],
          message: `${keys.deck} cannot be read: ${messageOf(error)}`,
        });
      }
    }

    const flow = flowOf(file);
    const own =
      unread.length > 0
        ? unread
        : [...faultFrom(['schedule'], () => scheduleOf(flow)), ...findingsOf(file, flow)];
    const faults = own.filter(({ isGuess }) => reading.isStrict || !isGuess);
    if (faults.length === 0) faults.push(...(reading.findings?.(flow) ?? []));
    const distinct = new Map(faults.map((fault) => [JSON.stringify(fault), fault]));
    for (const { path, message } of [...distinct.values()].slice(0, findingsMax))
      context.addIssue({ code: 'custom', path, message });
    const warnings = [...own.filter(({ isGuess }) => isGuess), ...adviceOn(flow)].map(
      ({ path, message }) => `${name}: ${path.join('.')}: ${message}`,
    );
    return { file, flow, decks, warnings };
  });
  const { decks, ...read } = parseYaml(text, name, checked, reference);
  return { ...read, source: sourceOf(text, decks) };
}

const invalid = (message: string, faults?: Refusal['faults']): Refusal =>
  new Refusal('INVALID_ARGUMENT', message, { reason: 'FLOW_INVALID', faults });

/** The flows of one file, which has `---` between them if it has several. */
export function readFlows(text: string, name: string, reading: Reading): ReadFlow[] {
  const tooLarge = (): Refusal =>
    invalid(
      `${name}:1:1: it is over ${flowBytesMax / 2 ** 20} MiB with its decks: split it, or keep decks in a library`,
    );
  if (Buffer.byteLength(text) > flowBytesMax) throw tooLarge();
  const documents = documentsOf(text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'));
  if (documents.length === 0)
    throw invalid(`${name}:1:1: the file holds no flow: ${reference} shows how one starts`);

  return documents.map((document) => {
    try {
      const read = readOne(document, name, reading);
      if (Buffer.byteLength(read.source) > flowBytesMax) throw tooLarge();
      return read;
    } catch (error) {
      throw error instanceof Refusal ? invalid(error.message, error.faults) : error;
    }
  });
}
