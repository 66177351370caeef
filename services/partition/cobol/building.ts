// Has GnuCOBOL compile and link the translated programs with our runtime.
import { cp, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ebcdicOrder } from '../../../lib/records/alphabets.ts';
import type { UtilityStep } from '../utilities/step.ts';
import { cString } from './language/translation.ts';
import { type LinkInput, type Module, runCompiler, workFolder } from './link-input.ts';
import type { Callable } from './phase-file.ts';

/** The calls of GnuCOBOL's that the runtime stands in front of. */
const wrapped =
  `open close read read_next start write rewrite delete file_release file_sort_using file_sort_giving
  display accept intr_locale_date resolve_cobol call_field cancel cancel_field stop_run`.split(/\s+/);
const linking = ['-w', '-Q', `-Wl,${wrapped.map((name) => `--wrap=cob_${name}`).join()}`];

const within = (name: string): string => join(workFolder, name);
const objectsOf = (modules: readonly Module[]): string[] => modules.map(({ stem }) => `${stem}.o`);

function compile(step: UtilityStep, stem: string): Promise<boolean> {
  return runCompiler(step, ['-c', '-w', '-A', '-w -fPIC', '-o', `${stem}.o`, `${stem}.c`]);
}

/** The first module is the main program. Gives the path of the Linux program, if it could be built. */
export async function buildProgram(
  step: UtilityStep,
  input: LinkInput,
  modules: readonly Module[],
  included: readonly string[],
): Promise<string | undefined> {
  const directory = step.directory();
  if (!input.hasRuntime) {
    await cp(new URL('runtime', import.meta.url), join(directory, workFolder), { recursive: true });
    input.hasRuntime = await compile(step, within('runtime'));
    if (!input.hasRuntime) return undefined;
  }
  for (const { stem } of modules) if (!(await compile(step, stem))) return undefined;

  const constants = [
    `const char opsframe_entry[] = ${cString(modules[0]?.entry ?? '')};`,
    `const unsigned char opsframe_ebcdic_order[256] = {${ebcdicOrder().join()}};`,
  ];
  await writeFile(join(directory, within('constants.c')), `${constants.join('\n')}\n`);
  const inputs = [within('constants.c'), ...objectsOf(modules), within('runtime.o'), ...included];
  const isBuilt = await runCompiler(step, ['-x', ...linking, '-lgmp', '-o', within('phase'), ...inputs]);
  return isBuilt ? join(directory, within('phase')) : undefined;
}

/** The same programs without the runtime, which they take from the phase that calls them. */
export async function buildCallable(
  step: UtilityStep,
  modules: readonly Module[],
  included: readonly string[],
): Promise<Callable | undefined> {
  const path = within('callable.so');
  if (
    !(await runCompiler(step, [
      '-b',
      ...linking,
      '-Q',
      '-Wl,-Bsymbolic',
      '-o',
      path,
      ...objectsOf(modules),
      ...included,
    ]))
  )
    return undefined;
  return { program: modules[0]?.entry ?? '', sharedObject: await readFile(join(step.directory(), path)) };
}
