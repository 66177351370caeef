import { explain } from '../../lib/automation/actions/explain.ts';
import { fileJson, fileMessage, kindOf } from '../../lib/automation/files/encoding.ts';
import { type DefinitionFile, rulesFileSchema } from '../../lib/automation/files/schema.ts';
import { AutomationServiceService } from '../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import { FileKind } from '../../lib/contracts/gen/opsframe/console/v1/definitions.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  localTime,
  printJson,
  printLines,
  printTable,
  progress,
} from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { printDefinitions, readDefinitions } from '../rules/text-form.ts';

export async function openAutomation(): Promise<Client<typeof AutomationServiceService>> {
  return (await openSession()).connect(AutomationServiceService, 'console');
}

export async function readRules(path: string): Promise<DefinitionFile[]> {
  const { files } = await readDefinitions(path, rulesFileSchema, 'docs/automation.md');
  if (files.length === 0)
    throw new Failure(`${path} has no files of definitions. \`opsframe rules export\` shows the form.`);
  return files;
}

export async function list(options: JsonOption): Promise<void> {
  const { files } = await (await openAutomation()).listFiles({}, retryOverRestart);
  if (options.json) return printJson({ files: files.map((file) => ({ ...file, kind: kindOf(file.kind) })) });
  const rows = files.map((file) => [
    kindOf(file.kind),
    file.name,
    String(file.records),
    file.owner,
    localTime(file.updateTime),
    localTime(file.loadTime),
    file.description,
  ]);
  return printTable(['KIND', 'FILE', 'RECORDS', 'OWNER', 'UPDATED', 'LOADED', 'DESCRIPTION'], rows);
}

export async function exportRules(
  kind: string | undefined,
  name: string | undefined,
  options: JsonOption,
): Promise<void> {
  const client = await openAutomation();
  const only = kind === undefined ? undefined : FileKind[kindOf(kind)];
  const wanted =
    only && name
      ? [{ kind: only, name }]
      : (await client.listFiles({}, retryOverRestart)).files.filter((file) => !only || file.kind === only);
  const answers = await Promise.all(wanted.map((file) => client.getFile(file, retryOverRestart)));
  await printDefinitions(
    { files: answers.flatMap(({ file }) => (file ? fileJson(file) : [])) },
    options.json,
  );
}

export async function apply(
  paths: string[],
  options: JsonOption & { dryRun?: boolean; takeOver?: boolean },
): Promise<void> {
  const files = (await Promise.all(paths.map(readRules))).flat();
  const client = await openAutomation();
  const validateOnly = options.dryRun ?? false;
  await client.putFiles(
    { requestId: '', files: files.map(fileMessage), validateOnly, takeOver: options.takeOver },
    retryOverRestart,
  );

  const stored = (await client.listFiles({}, retryOverRestart)).files;
  const results = files.map(({ kind, name, load }) => {
    const loaded =
      load || stored.some((each) => each.kind === FileKind[kind] && each.name === name && each.loadTime);
    return { kind, name, loaded };
  });
  if (options.json) return printJson({ files: results });
  for (const { kind, name, loaded } of results) {
    const advice = kind === 'FILTER' ? '' : ` To put it in force: opsframe cmd 'AO LOAD ${kind} ${name}'`;
    progress(
      `${kind} file ${name} ${validateOnly ? 'would be' : 'is'} stored${loaded ? ' and in force.' : `.${advice}`}`,
    );
  }
}

export async function explainRules(path: string | undefined, options: JsonOption): Promise<void> {
  const actions: { name: string; explanation: string; hits?: number }[] = path
    ? (await readRules(path)).flatMap((file) =>
        file.actions.map((action) => ({ name: action.name, explanation: explain(action) })),
      )
    : (await (await openAutomation()).listActions({ file: '' }, retryOverRestart)).actions;
  if (options.json) return printJson({ actions });
  await printLines(
    actions.map(
      ({ name, explanation, hits }) =>
        `${name}${hits === undefined ? '' : ` (hits: ${hits})`}: ${explanation}`,
    ),
  );
}
