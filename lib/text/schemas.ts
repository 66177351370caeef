/** The pieces of definitions that people write by hand. */
import { z } from 'zod';
import { Refusal } from '../platform/refusal.ts';

/** YAML reads 1234 as a number, which the writer meant as text. */
export const anyText = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  z.string(),
);

export const upperText = anyText.transform((text) => text.trim().toUpperCase());

export function oneLine(lengthMax: number): z.ZodType<string> {
  return anyText.pipe(
    z
      .string()
      .max(lengthMax)
      .regex(/^\P{Cc}*$/u, 'expected one line, without control characters'),
  );
}

export function wordOf<const Word extends string>(words: readonly [Word, ...Word[]]): z.ZodType<Word> {
  return upperText.pipe(z.enum(words, `expected one of ${words.join(', ')}`));
}

/** One value stands for a list of it, and none for an empty one. */
export function listOf<Item>(item: z.ZodType<Item>, countMax: number): z.ZodType<Item[]> {
  return z.preprocess((value) => [value ?? []].flat(), z.array(item).max(countMax)).default([]);
}

/** Checks a definition that came in a call, given as its JSON, which leaves out what was not set. */
export function checked<T>(schema: z.ZodType<T>, json: unknown, subject: string): T {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 10)
    .map(({ path, message }) => ({ field: path.join('.'), message }));
  const lines = faults.map(({ field, message }) => `${subject}, ${field}: ${message}`);
  throw new Refusal('INVALID_ARGUMENT', lines.join('\n'), { reason: 'DEFINITION_INVALID', faults });
}
