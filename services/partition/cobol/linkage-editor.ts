// LNKEDT: makes a Linux program of the job's COBOL and of included Linux object files.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { putMember, whole } from '../../../lib/client/library-calls.ts';
import type { Linkage } from '../../../lib/jcl/device-statements.ts';
import { phaseType } from '../../../lib/members/names.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { asUser, resolve } from '../library/context.ts';
import { faultText } from '../utilities/faults.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { buildCallable, buildProgram } from './building.ts';
import { type LinkInput, linkInputOf, type Module, openWorkFolder } from './link-input.ts';
import { withCallable } from './phase-file.ts';

const noObjectDecks =
  'S/370 object decks are not supported. Compile its source in this job, or store a Linux object file as an OBJ member.';

function wrong(text: string): Refusal {
  return new Refusal('FAILED_PRECONDITION', text);
}

async function includedFile(step: UtilityStep, folder: string, name: string | undefined): Promise<string> {
  if (name === undefined) throw wrong(`INCLUDE reads cards, and ${noObjectDecks}`);
  const { search } = step.chains.OBJ;
  const found = await resolve(step, search, name, ['OBJ', 'O']);
  if (!found)
    throw wrong(`${name}.OBJ is not in ${search.join(', ')}. Store it, or name its sublibrary in a LIBDEF.`);

  const bytes = await whole(found.open, step.signal);
  if (bytes.toString('latin1', 0, 4) !== '\x7fELF')
    throw wrong(`${name}.OBJ is no Linux object file, and ${noObjectDecks}`);
  const path = join(folder, `included-${name}.o`);
  await writeFile(path, bytes);
  return path;
}

function mainFirst(modules: Module[], statements: readonly Linkage[]): Module[] {
  if (modules.some(({ entry }) => !entry))
    throw wrong('A program of this link had errors. Correct them first.');
  const entry = statements.findLast((each) => each.kind === 'link-entry')?.name;
  const main = modules.find(({ programId }) => programId === (entry ?? programId));
  if (!main)
    throw wrong(
      `No program${entry ? ` called ${entry}` : ''} was compiled for this link. Put // EXEC FCOBOL before it.`,
    );
  return [main, ...modules.filter((module) => module !== main)];
}

async function link(step: UtilityStep, input: LinkInput): Promise<string> {
  const { linkage, options } = step.state;
  const statements = linkage.slice(input.statementsTaken);
  const modules = input.modules.splice(0);
  input.statementsTaken = linkage.length;

  const [name, second] = statements.flatMap((each) => (each.kind === 'link-phase' ? [each.name] : []));
  const sublibrary = step.chains.PHASE.catalog;
  if (!options.LINK && !options.CATAL)
    throw wrong('LNKEDT needs // OPTION LINK or CATAL. Add one before the compilation.');
  if (second)
    throw wrong(
      `PHASE ${name} and ${second} are in one link, and overlays are not supported. Link each by itself.`,
    );
  if (options.CATAL && !(name && sublibrary))
    throw wrong('OPTION CATAL needs a PHASE statement and // LIBDEF PHASE,CATALOG=. Add them.');

  const folder = openWorkFolder(step);
  const objects: string[] = [];
  for (const each of statements)
    if (each.kind === 'link-include') objects.push(await includedFile(step, folder, each.module));
  const ordered = mainFirst(modules, statements);
  const phase = await buildProgram(step, input, ordered, objects);
  if (!phase) throw wrong('The program could not be built. The lines above give the cause.');

  input.phase = phase;
  if (!options.CATAL || !name || !sublibrary) return 'THE PROGRAM IS LINKED: // EXEC RUNS IT';
  const [executable, callable] = [await readFile(phase), await buildCallable(step, ordered, objects)];
  if (!callable)
    await step.print([
      `OFB04W EXEC can run ${name}, but no program can CALL it. Compile its included objects with -fPIC.`,
    ]);
  const bytes = callable ? withCallable(executable, callable) : executable;
  const header = { name: { sublibrary, name, type: phaseType }, sizeBytes: bytes.length, replace: true };
  await putMember(step.editor, header, () => [bytes], await asUser(step));
  return `PHASE ${name} IS CATALOGED IN ${sublibrary}`;
}

export async function linkageEditor(step: UtilityStep): Promise<number> {
  const input = linkInputOf(step.state);
  input.phase = undefined;
  try {
    await step.print([`OFB02I ${await link(step, input)}`]);
    return 0;
  } catch (error) {
    await step.print([`OFB16E ${faultText(error)}`]);
    return 16;
  }
}
