// Reads flow files from disk, with the decks that they name, and writes them back.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { defaultCalendars } from '../../lib/calendar/index.ts';
import type { FlowSource } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { type Finding, faultFrom } from '../../lib/flow/checks.ts';
import { type ReadFlow, readFlows } from '../../lib/flow/file.ts';
import type { Flow } from '../../lib/flow/flow.ts';
import { flowBytesMax } from '../../lib/flow/schema.ts';
import { planFlow, scheduleOf } from '../../lib/flow/timing.ts';
import { Failure, messageOf } from '../../lib/terminal/failure.ts';
import { progress } from '../../lib/terminal/output.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { labelOf, limitOf, readText, whyUnread } from '../input.ts';
import { fileFailure, replaceFile } from '../replace-file.ts';

const fileLimit = limitOf(flowBytesMax / 2 ** 20, 'split the flow');

/** A directory stands for the .yaml and .yml files in it and below, except hidden ones. */
function filesOf(path: string): string[] {
  if (path === '-' || !statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter(
    (name) => /\.ya?ml$/i.test(name) && !/(^|\/)\./.test(name),
  );
  if (names.length === 0) throw new Failure(`${path} holds no .yaml or .yml file.`);
  return names.sort().map((name) => join(path, name));
}

/** A schedule that names none of the site's calendars, shifts or periods can be tried offline. */
function* scheduleFindings(flow: Flow): Generator<Finding> {
  const { calendar, inside, outside, during, from, until } = scheduleOf(flow) ?? {};
  if ([calendar, inside, outside, during, from, until].every((option) => option === undefined))
    yield* faultFrom(['schedule'], () => planFlow(flow, flow.name, Date.now(), defaultCalendars('UTC')));
}

async function readSource(
  path: string,
  isStrict: boolean,
): Promise<{ source: FlowSource; flows: ReadFlow[] }> {
  const text = await readText(path, fileLimit);
  const decks = new Map<string, string>();
  const readDeck = (name: string): string => {
    try {
      const file = resolve(dirname(path), name);
      const facts = statSync(file);
      if (facts.size > fileLimit.bytesMax || !facts.isFile())
        throw new Error('it must be a file of at most 2 MiB');
      const deck = decodeText(readFileSync(file)).text;
      decks.set(name, deck);
      return deck;
    } catch (error) {
      throw new Error(whyUnread(error));
    }
  };
  const flows = readFlows(text, labelOf(path), { readDeck, isStrict, findings: scheduleFindings });
  return { source: { file: labelOf(path), text, decks: Object.fromEntries(decks) }, flows };
}

/** `faults` has a line for each, as `file:line:column: message`. */
export async function readSources(
  paths: readonly string[],
  isStrict: boolean,
): Promise<{ sources: FlowSource[]; names: string[]; faults: string[]; warnings: string[] }> {
  const sources: FlowSource[] = [];
  const faults: string[] = [];
  const warnings: string[] = [];
  const files = new Map<string, string>();
  for (const path of new Set(paths.flatMap(filesOf))) {
    try {
      const { source, flows } = await readSource(path, isStrict);
      sources.push(source);
      warnings.push(...flows.flatMap((read) => read.warnings));
      for (const { flow } of flows) {
        if (files.has(flow.name))
          faults.push(
            `${source.file}:1:1: the flow ${flow.name} is also in ${files.get(flow.name)}: rename one`,
          );
        files.set(flow.name, source.file);
      }
    } catch (error) {
      faults.push(...messageOf(error).split('\n'));
    }
  }
  return { sources, names: [...files.keys()], faults, warnings };
}

/** Writes `name.yaml` for each flow, or nothing if one of those exists with another text. */
export async function writeSources(
  directory: string,
  flows: readonly { name: string; source: string }[],
  replaces: boolean,
): Promise<void> {
  const files = flows.map(({ name, source }) => ({ path: join(directory, `${name}.yaml`), source }));
  try {
    const other = files.find(({ path, source }) => existsSync(path) && readFileSync(path, 'utf8') !== source);
    if (other && !replaces)
      throw new Failure(
        `${other.path} exists with another text, so nothing was written. Add --replace to overwrite it.`,
      );
    mkdirSync(directory, { recursive: true });
  } catch (error) {
    throw fileFailure(error, 'write', directory);
  }
  for (const { path, source } of files) {
    await replaceFile(path, (write) => write(Readable.from([source])));
    progress(`Wrote ${path}.`);
  }
}
