/** Files of definitions, as they are checked in a rules file and in a call. */
import { z } from 'zod';
import { messageOf } from '../../platform/refusal.ts';
import { listOf, oneLine, upperText, wordOf } from '../../text/schemas.ts';
import { actionSchema, flag, shortName } from '../actions/schema.ts';
import { endings } from '../end-of-job.ts';
import { readEntry } from '../filters/entry.ts';

const loadableKinds = ['MSG', 'CMD', 'ONLINE', 'PFKEY', 'STARTUP'] as const;
export const fileKinds = [...loadableKinds, 'FILTER'] as const;
export type Kind = (typeof fileKinds)[number];

const definitionsMax = 1000;

function namedList<Item extends { name: string }>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return listOf(item, definitionsMax).superRefine((items, context) => {
    for (const [index, { name }] of items.entries()) {
      if (items.findIndex((other) => other.name === name) < index)
        context.addIssue({
          code: 'custom',
          path: [index, 'name'],
          message: `${name} is used twice: rename one`,
        });
    }
  });
}

/** Its keys are read in either case. */
function tableOf<Value>(
  key: RegExp,
  expected: string,
  value: z.ZodType<Value>,
): z.ZodType<Record<string, Value>> {
  return z
    .record(z.string(), value)
    .superRefine((table, context) => {
      for (const name of Object.keys(table).filter((each) => !key.test(each.toUpperCase())))
        context.addIssue({ code: 'custom', path: [name], message: `expected ${expected}` });
    })
    .transform((table) =>
      Object.fromEntries(
        Object.entries(table).map(([name, each]) => [name.toUpperCase().replace(/^(P[FA])0/, '$1'), each]),
      ),
    )
    .default({});
}

const verb = upperText
  .pipe(
    z
      .string()
      .regex(/^[A-Z$#@][\w$#@]{0,11}$/, 'expected up to 12 letters, digits or $#@, with no digit first'),
  )
  .refine(
    (name) => !['AO', 'OP'].includes(name),
    'AO and OP cannot be replaced, so that a wrong file can be put right',
  );

const consoleCommand = z
  .strictObject({
    name: verb,
    description: oneLine(200).default(''),
    imod: shortName.default(''),
    args: oneLine(200).default(''),
    oldStyleArgs: flag,
    replace: oneLine(1000).default(''),
    log: z.boolean().optional(),
    asOwner: flag,
  })
  .refine(({ imod, replace }) => !imod !== !replace, 'give either imod or replace')
  .refine(
    ({ imod, args, oldStyleArgs }) => imod || !(args || oldStyleArgs),
    'args and oldStyleArgs are for an IMOD',
  );
export type ConsoleCommand = z.infer<typeof consoleCommand>;

const onlineCommand = z.strictObject({
  name: verb,
  description: oneLine(200).default(''),
  replace: oneLine(1000).refine((text) => text.trim() !== '', 'give the command that it stands for'),
  help: z.boolean().optional(),
  passArguments: z.boolean().optional(),
  passCommand: flag,
});
export type OnlineCommand = z.infer<typeof onlineCommand>;

const sublibrary = upperText.pipe(
  z.string().regex(/^[\w$#@-]{1,16}(\.[\w$#@-]{1,16})?$/, 'expected LIBRARY.SUBLIBRARY'),
);
const byPartition = tableOf(/^([A-Z][A-Z0-9+*]|\*)$/, 'a partition such as BG, or F* or *', wordOf(endings));

const startup = z.strictObject({
  autoPause: flag,
  summary: byPartition,
  archive: byPartition,
  archiveSublibrary: sublibrary.default(''),
  imodSearch: listOf(sublibrary, 32),
  imodClausesMax: z.int().min(0).max(2_000_000_000).default(0),
  files: tableOf(/^(MSG|CMD|ONLINE|PFKEY)$/, 'MSG, CMD, ONLINE or PFKEY', shortName),
});
export type Startup = z.infer<typeof startup>;

const filterEntry = oneLine(300).superRefine((text, context) => {
  try {
    readEntry(text);
  } catch (error) {
    context.addIssue(messageOf(error));
  }
});

/** A block of text is an entry on each line. */
const filterEntries = z.preprocess(
  (value) =>
    typeof value === 'string'
      ? value
          .split('\n')
          .map((line) => line.replaceAll('\t', ' '))
          .filter((line) => !/^\s*(\*|$)/.test(line))
      : value,
  listOf(filterEntry, definitionsMax),
);

const kindOfField = {
  actions: 'MSG',
  commands: 'CMD',
  online: 'ONLINE',
  keys: 'PFKEY',
  lineEnd: 'PFKEY',
  startup: 'STARTUP',
  entries: 'FILTER',
};

export const fileSchema = z
  .strictObject({
    kind: wordOf(fileKinds),
    name: shortName,
    description: oneLine(200).default(''),
    load: flag,
    actions: namedList(actionSchema),
    commands: namedList(consoleCommand),
    online: namedList(onlineCommand),
    keys: tableOf(/^(PF(0?[1-9]|1\d|2[0-4])|PA0?[1-3])$/, 'PF1 to PF24, or PA1 to PA3', oneLine(60)),
    lineEnd: oneLine(1).default(''),
    startup: startup.optional(),
    entries: filterEntries.default([]),
  })
  .superRefine((file, context) => {
    const fault = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    const values = new Map(Object.entries(file));
    for (const [field, kind] of Object.entries(kindOfField)) {
      if (kind !== file.kind && Object.keys(values.get(field) ?? {}).length > 0)
        fault(field, `it belongs in a file of kind ${kind}`);
    }
    if (file.kind === 'FILTER' && file.load)
      fault('load', 'a filter is not loaded: name it in a security profile');
  });
export type DefinitionFile = z.infer<typeof fileSchema>;

export const rulesFileSchema = z.strictObject({ files: listOf(fileSchema, 200) });

export const usualStartup: Startup = startup.parse({});

export function recordsOf({ actions, commands, online, keys, entries, startup }: DefinitionFile): number {
  return (
    actions.length +
    commands.length +
    online.length +
    Object.keys(keys).length +
    entries.length +
    (startup ? 1 : 0)
  );
}
