/** What a program says of a file when it opens it. runtime/files.c sends this, in GnuCOBOL's numbers. */
import { z } from 'zod';
import type { Key } from '../../../../lib/records/keys.ts';
import type { Question } from '../channel.ts';
import type { FileDescription } from './file-description.ts';

const modes = [undefined, 'INPUT', 'OUTPUT', 'I-O', 'EXTEND'] as const;
const organizations = ['SEQUENTIAL', 'LINES', 'RELATIVE', 'INDEXED'] as const;

const compiled = z.object({
  /** The FD's records, as a copybook. */
  records: z.string().default(''),
  /** Likewise the groups that the program moves whole records to or from. */
  moved: z.string().default(''),
  /** The layout rules in the comments of the program and its copybooks, for all its files. */
  rules: z.array(z.string()).default([]),
  ebcdicOrder: z.boolean().default(false),
  /** Of the data sets that the program makes. Empty for ASCII. */
  codePage: z.string().default(''),
});

/** What the compiler has left in the program about one FD. */
export type Compiled = z.infer<typeof compiled>;

export interface Opening extends FileDescription {
  readonly name: string;
  readonly mode: NonNullable<(typeof modes)[number]>;
  readonly optional: boolean;
  readonly sequentialAccess: boolean;
  /** The system unit that stands in for a reader, punch or printer. */
  readonly usualUnit: string | undefined;
  /** The RECORD KEY, and then the alternate keys. */
  readonly keys: (Key & { duplicates: boolean })[];
  /** Undefined for a phase that release 0.1.0 linked. */
  readonly compiled: Compiled | undefined;
}

function partsOf({ verb, numbers, data }: Question): [numbers: number[], ...lines: string[]] {
  if (verb === 'OPEN') return [numbers, ...data.toString().split('\n')];
  const words = data.toString('latin1').split(' ');
  const sent = words.splice(0, 7).map(Number);
  const key = sent.splice(4, 2);
  return [sent, words.join(' '), `${key.join(' ')} 0`];
}

export function openingOf(question: Question): Opening | undefined {
  const [numbers, assigned = '', keyList = '', description] = partsOf(question);
  const [modeCode = 0, code = 0, recordBytesMin = 0, recordBytesMax = 0, optional, sequential] = numbers;
  const [mode, organization] = [modes[modeCode], organizations[code]];
  const [name = '', usual] = assigned.toUpperCase().split(':');
  const keys = [...keyList.matchAll(/(\d+) (\d+) (\d)/g)].map(([, offset, length, duplicates]) => ({
    offset: Number(offset),
    length: Number(length),
    duplicates: duplicates === '1',
  }));
  if (!mode || !organization) return undefined;
  return {
    name,
    mode,
    organization,
    recordBytesMin,
    recordBytesMax,
    keys,
    key: keys[0] ?? { offset: 0, length: 0 },
    optional: optional === 1,
    sequentialAccess: sequential === 1,
    usualUnit: usual && `SYS${usual}`,
    compiled: description === undefined ? undefined : compiled.parse(JSON.parse(description || '{}')),
  };
}
