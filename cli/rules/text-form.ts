/** Definitions as YAML. */
import { readFileSync } from 'node:fs';
import type { z } from 'zod';
import { decodeText } from '../../lib/text/decode.ts';
import { formatYaml, parseYaml } from '../../lib/text/yaml.ts';
import { Failure, messageOf } from '../failure.ts';
import { printJson, writeBytes } from '../terminal.ts';

const fileBytesMax = 3 * 1024 * 1024;

export function readDefinitions<T>(file: string, schema: z.ZodType<T>, reference: string): T {
  let text: string;
  try {
    const bytes = readFileSync(file === '-' ? 0 : file);
    if (bytes.length > fileBytesMax) throw new Error('it is over 3 MiB; split it');
    text = decodeText(bytes).text;
  } catch (error) {
    throw new Failure(`${file} cannot be read: ${messageOf(error)}.`);
  }
  return parseYaml(text, file, schema, reference);
}

export function printDefinitions(definitions: object, json: boolean | undefined): Promise<void> {
  if (json) return printJson(definitions);
  return writeBytes(formatYaml(definitions));
}
