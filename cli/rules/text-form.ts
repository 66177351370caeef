/** Definitions as YAML. */
import type { z } from 'zod';
import { printJson, writeBytes } from '../../lib/terminal/output.ts';
import { formatYaml, parseYaml } from '../../lib/text/yaml.ts';
import { labelOf, limitOf, readText } from '../input.ts';

export async function readDefinitions<T>(file: string, schema: z.ZodType<T>, reference: string): Promise<T> {
  return parseYaml(await readText(file, limitOf(3)), labelOf(file), schema, reference);
}

export function printDefinitions(definitions: object, json: boolean | undefined): Promise<void> {
  if (json) return printJson(definitions);
  return writeBytes(formatYaml(definitions));
}
