// FCOBOL and IGYCRCTL: check a program with GnuCOBOL, and keep it for LNKEDT.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { readMember } from '../library/members.ts';
import { faultText } from '../utilities/faults.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { linkInputOf, openWorkFolder, runCompiler, workFolder } from './link-input.ts';
import { prepareSource, type Source } from './source.ts';

const copybooksMax = 500;
const copybookTypes = ['C', 'CPY', 'COB', 'CBL'];
const failed = 12;

async function copybookText(step: UtilityStep, name: string): Promise<string | undefined> {
  for (const type of copybookTypes) {
    const member = await readMember(step, step.chains.SOURCE.search, name.toUpperCase(), [type]);
    if (member) return member.text;
  }
  return undefined;
}

/** One that is not found is left for the compiler to report, with its line. Returns the faults of the others. */
async function fetchCopybooks(step: UtilityStep, folder: string, source: Source): Promise<string[]> {
  const names = new Set(source.copybooks);
  const faults: string[] = [];
  for (const name of names) {
    if (names.size > copybooksMax)
      throw new Refusal('RESOURCE_EXHAUSTED', `A program has at most ${copybooksMax} copybooks. Split it.`);
    const text = await copybookText(step, name);
    if (text === undefined) continue;

    const copybook = prepareSource(text.split('\n'));
    await writeFile(join(folder, `${name}.cpy`), copybook.text);
    for (const nested of copybook.copybooks) names.add(nested);
    faults.push(...copybook.faults.map((fault) => `${name}, ${fault}`));
  }
  return faults;
}

export async function cobol(step: UtilityStep): Promise<number> {
  const source = prepareSource(step.input);
  const { modules } = linkInputOf(step.state);
  const fileName = `module-${modules.length + 1}.cob`;
  const module = { path: join(workFolder, fileName), programId: source.programId, sound: false };
  modules.push(module);

  try {
    const folder = openWorkFolder(step);
    await writeFile(join(folder, fileName), source.text);
    const faults = [...source.faults, ...(await fetchCopybooks(step, folder, source))];
    await step.print(faults.map((fault) => `OFB12E ${fault}.`));
    module.sound = faults.length === 0 && (await runCompiler(step, ['-fsyntax-only', module.path]));
  } catch (error) {
    await step.print([`OFB12E ${faultText(error)}`]);
  }
  await step.print([
    `OFB01I ${source.programId ?? 'THE PROGRAM'} ${module.sound ? 'IS READY FOR LNKEDT' : 'HAS ERRORS'}`,
  ]);
  return module.sound ? 0 : failed;
}
