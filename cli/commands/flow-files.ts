// The commands for flows' definitions.
import { allOf } from '../../lib/client/pages.ts';
import type { Flow, FlowSource } from '../../lib/contracts/gen/opsframe/flow/v1/flow.ts';
import { readFlows } from '../../lib/flow/file.ts';
import { flowJsonSchema } from '../../lib/flow/schema.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  printJson,
  printKeepingTabs,
  printLines,
  progress,
  writeBytes,
} from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { retryOverRestart } from '../client/session.ts';
import { loadCrontab } from '../crontab/entries.ts';
import { type Flows, openFlows } from '../flows/client.ts';
import { flowsOfCrontab, isImported, markOf } from '../flows/crontab.ts';
import { readSources, writeSources } from '../flows/sources.ts';

type ApplyOptions = JsonOption & { dryRun?: boolean; prune?: boolean; requestId?: string };
type WriteOptions = JsonOption & { out?: string; replace?: boolean };

/** One call carries at most 4 MiB. */
const applyBytesMax = 3.5 * 2 ** 20;

const ownFlows = (flows: Flows): Promise<Flow[]> =>
  allOf(
    (pageToken) => flows.listFlows({ pageSize: 0, pageToken, own: true }, retryOverRestart),
    (page) => page.flows,
  );

export async function check(paths: string[], options: JsonOption): Promise<number> {
  const { names, faults, warnings } = await readSources(paths, true);
  for (const warning of warnings) progress(`warning: ${warning}`);
  if (options.json) await printJson({ flows: names, faults, warnings });
  else await printLines(faults);
  if (faults.length === 0) progress(`No fault in ${counted(names.length, 'flow')}.`);
  return faults.length > 0 ? 1 : 0;
}

async function applySources(flows: Flows, sources: FlowSource[], options: ApplyOptions): Promise<void> {
  if (Buffer.byteLength(JSON.stringify(sources)) > applyBytesMax)
    throw new Failure(
      `the files are over ${applyBytesMax / 2 ** 20} MiB together, so nothing was applied. Apply them in parts.`,
    );
  const { dryRun = false, prune = false, requestId = '' } = options;
  const { changes, warnings } = await flows.applyFlows(
    { requestId, sources, prune, validateOnly: dryRun },
    retryOverRestart,
  );
  for (const warning of warnings) progress(`warning: ${warning}`);
  if (options.json) return printJson({ changes, warnings });
  for (const { name, result, diff } of changes) {
    await printLines([`${name}: ${dryRun && result !== 'unchanged' ? 'would be ' : ''}${result}`]);
    if (diff) await printKeepingTabs(diff.trimEnd().split('\n'));
  }
}

export async function apply(paths: string[], options: ApplyOptions): Promise<void> {
  const { sources, faults } = await readSources(paths, false);
  if (faults.length > 0) throw new Failure(`nothing was applied.\n${faults.join('\n')}`);
  await applySources(await openFlows(), sources, options);
}

async function giveOut(flows: { name: string; source: string }[], options: WriteOptions): Promise<void> {
  if (options.out !== undefined) await writeSources(options.out, flows, options.replace ?? false);
  if (options.json) await printJson({ flows });
  else if (options.out === undefined) await writeBytes(flows.map(({ source }) => source).join('---\n'));
}

export async function exportFlows(given: string[], options: WriteOptions): Promise<void> {
  const flows = await openFlows();
  const found: { name: string; source: string }[] = [];
  for (const name of given.length > 0 ? given : (await ownFlows(flows)).map((flow) => flow.name)) {
    const { flow, source } = await flows.getFlow({ flow: name }, retryOverRestart);
    found.push({ name: flow?.name ?? name, source });
  }
  await giveOut(found, options);
}

export async function importCrontab(
  file: string | undefined,
  options: WriteOptions & ApplyOptions & { system?: boolean; apply?: boolean; prefix?: string },
): Promise<void> {
  const entries = await loadCrontab(file ?? '-', options.system ?? false);
  const imported = flowsOfCrontab(entries, file, options.prefix);
  const sources = imported.map(({ source }, index) => ({
    file: `the flow for line ${entries[index]?.line}`,
    text: source,
    decks: {},
  }));
  for (const { file: label, text } of sources) readFlows(text, label, { readDeck: () => '' });
  const accounts = new Set(entries.flatMap(({ account }) => account ?? []));
  if (accounts.size > 0) progress(`The jobs run with your rights, and not as ${[...accounts].join(', ')}.`);
  if (!options.apply) return giveOut(imported, options);

  const flows = await openFlows();
  const [own, mark] = [await ownFlows(flows), markOf(file ?? '-')];
  const isGiven = ({ name }: Flow): boolean => imported.some((each) => each.name === name);
  const foreign = own.find(
    (flow) => isGiven(flow) && isImported(flow.description) && !flow.description.startsWith(mark),
  );
  if (foreign && !options.replace)
    throw new Failure(
      `${foreign.name} has the same command from another crontab, so nothing was applied. Add --prefix NAME to keep both, or --replace.`,
    );

  if (options.out !== undefined) await writeSources(options.out, imported, options.replace ?? false);
  await applySources(flows, sources, options);
  for (const { name } of own.filter((flow) => flow.description.startsWith(mark) && !isGiven(flow)))
    progress(
      `warning: ${name} has left this crontab, and still runs. \`opsframe flow rm ${name}\` deletes it.`,
    );
}

export async function remove(flow: string, options: JsonOption): Promise<void> {
  await (await openFlows()).deleteFlow({ requestId: '', flow }, retryOverRestart);
  progress(`Flow ${flow} is deleted.`);
  if (options.json) await printJson({ flow });
}

export function schema(): Promise<void> {
  return writeBytes(`${JSON.stringify(flowJsonSchema(), null, 2)}\n`);
}
