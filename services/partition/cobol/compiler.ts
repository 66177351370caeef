// FCOBOL, COBOL and IGYCRCTL: translate a program to C with GnuCOBOL, and keep it for LNKEDT.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { readMember } from '../library/members.ts';
import { faultText } from '../utilities/faults.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { type Options, readOptions } from './language/options.ts';
import { prepareSource, type Source } from './language/source.ts';
import { adapt, withRuntime } from './language/translation.ts';
import { linkInputOf, type Module, openWorkFolder, runCompiler, workFolder } from './link-input.ts';

const copybooksMax = 500;
const copybookTypes = ['C', 'CPY', 'COB', 'CBL'];
const warned = 4;
const failed = 12;
/**
 * Overpunched signs, fields that follow a table of varying size, and the line of each statement for an abend.
 * GnuCOBOL's imitation of IBM's intermediate results cuts off too much, so runtime/expressions.c does that instead.
 */
const asOnMainframe = ['-fsign=EBCDIC', '-fodoslide', '-fsource-location', '-fno-arithmetic-osvs'];

async function copybookText(step: UtilityStep, name: string): Promise<string | undefined> {
  for (const type of copybookTypes) {
    const member = await readMember(step, step.chains.SOURCE.search, name.toUpperCase(), [type]);
    if (member) return member.text;
  }
  return undefined;
}

/** One that is not found is left for the compiler to report, with its line. Gives the rules of the others. */
async function fetchCopybooks(step: UtilityStep, folder: string, source: Source): Promise<string[]> {
  const rules: string[] = [];
  const names = new Set(source.copybooks);
  for (const name of names) {
    if (names.size > copybooksMax)
      throw new Refusal('RESOURCE_EXHAUSTED', `A program has at most ${copybooksMax} copybooks. Split it.`);
    const text = await copybookText(step, name);
    if (text === undefined) continue;

    const copybook = prepareSource(text.split('\n'));
    await writeFile(join(folder, `${name}.cpy`), copybook.text);
    for (const nested of copybook.copybooks) names.add(nested);
    rules.push(...copybook.rules);
  }
  return rules;
}

/** Gives the program's name if it could be translated. The C is then at `${stem}.c`. */
async function translate(
  step: UtilityStep,
  stem: string,
  source: Source,
  warn: (warnings: string[]) => Promise<void>,
): Promise<string | undefined> {
  const options = readOptions([step.parm ?? '', ...source.options], step.runtime.site.ebcdicOrder);
  const path = join(step.directory(), stem);
  const report = async ({ warnings, faults }: Pick<Options, 'warnings' | 'faults'>): Promise<boolean> => {
    await warn(warnings);
    await step.print(faults.map((fault) => `OFB12E ${fault}.`));
    return faults.length === 0;
  };

  const rules = [...source.rules, ...(await fetchCopybooks(step, openWorkFolder(step), source))];
  await writeFile(`${path}.cob`, source.text);
  if (!(await report(options)) || !(await runCompiler(step, ['-E', '-o', `${stem}.i`, `${stem}.cob`])))
    return undefined;

  const adapted = adapt(await readFile(`${path}.i`, 'latin1'), options, rules);
  await writeFile(`${path}.i`, adapted.text, 'latin1');
  const flags = [...asOnMainframe, ...options.flags, ...adapted.flags];
  if (
    !(await report(adapted)) ||
    !(await runCompiler(step, ['-C', ...flags, '-o', `${stem}.c`, `${stem}.i`]))
  )
    return undefined;

  const code = withRuntime(await readFile(`${path}.c`, 'latin1'), adapted.files);
  if (!code)
    throw new Refusal(
      'FAILED_PRECONDITION',
      'This GnuCOBOL writes C of a form that Opsframe does not know. Install version 3.1.',
    );
  await writeFile(`${path}.c`, code, 'latin1');
  return adapted.entry;
}

export async function cobol(step: UtilityStep): Promise<number> {
  const source = prepareSource(step.input);
  const { modules } = linkInputOf(step.state);
  const module: Module = {
    stem: join(workFolder, `module-${modules.length + 1}`),
    programId: source.programId,
  };
  modules.push(module);

  let returnCode = 0;
  try {
    module.entry = await translate(step, module.stem, source, (warnings) => {
      if (warnings.length > 0) returnCode = warned;
      return step.print(warnings.map((warning) => `OFB04W ${warning}.`));
    });
    module.programId ??= module.entry?.toUpperCase();
  } catch (error) {
    await step.print([`OFB12E ${faultText(error)}`]);
  }
  await step.print([
    `OFB01I ${module.programId ?? 'THE PROGRAM'} ${module.entry ? 'IS READY FOR LNKEDT' : 'HAS ERRORS'}`,
  ]);
  return module.entry ? returnCode : failed;
}
