// Finds the files and the catalog entries that IDCAMS commands name.
import { type DataSet, Output } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import type { LabelledFile } from '../../files/labels.ts';
import { catalogName } from '../../files/vsam-labels.ts';
import type { UtilityStep } from '../step.ts';
import type { FileChoice } from './language/files.ts';

/** As the catalog has it. */
export function idOf({ state }: UtilityStep, name: string): string {
  return catalogName(name.trimEnd(), state.partition).toUpperCase();
}

export async function fileOf(step: UtilityStep, { name, byLabel }: FileChoice): Promise<LabelledFile> {
  if (byLabel) return step.files.locate(step.state, name);
  return { name, disposition: undefined, output: Output.create({ fileId: idOf(step, name) }) };
}

export function lookUp(step: UtilityStep, name: string): Promise<DataSet | undefined> {
  return step.files.describe({ fileId: idOf(step, name), volume: '' });
}

export async function entryOf(step: UtilityStep, choice: FileChoice): Promise<DataSet> {
  const { output, tape } = await fileOf(step, choice);
  const entry = output && !tape && (await step.files.describe(output));
  if (entry) return entry;
  throw new RecordError(
    `${output?.fileId ?? choice.name} is not in the catalog: correct its name, or define it`,
  );
}

/** A pattern is a name, or the start of some with `*`. */
export function matches(pattern: string, name: string): boolean {
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

/** Where no name was kept, a component has the cluster's with .DATA or .INDEX. */
export function componentsOf({ fileId, dataName, indexName }: DataSet): {
  dataName: string;
  indexName: string;
} {
  return { dataName: dataName || `${fileId}.DATA`, indexName: indexName || `${fileId}.INDEX` };
}
