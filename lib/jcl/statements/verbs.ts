// The table of VSE job control statements and commands.
import { defaultJobName, isJobName, jobNameRule } from '../names.ts';
import type { OperandField } from '../operands/field.ts';
import { plainVerb } from '../operands/list.ts';
import { excerpt, type Problems } from '../problems.ts';
import type { Meaning } from '../statement.ts';
import type { Verb } from '../verb.ts';
import { conditionVerbs } from './conditions.ts';
import { deviceVerbs } from './devices.ts';
import { execVerb } from './exec.ts';
import { labelVerbs } from './labels.ts';
import { libraryVerbs } from './libraries.ts';
import { linkageVerbs } from './linkage.ts';
import { parameterVerbs } from './parameters.ts';
import { settingVerbs } from './settings.ts';

function readJob(field: OperandField, problems: Problems): Meaning {
  const name = field.text.split(',', 1)[0]?.toUpperCase() ?? '';
  if (isJobName(name)) return { kind: 'job', name };

  const cause = name === '' ? 'the job has no name' : `"${excerpt(name)}" is not a job name`;
  problems.error(field.pieces[0], `${cause}; write ${jobNameRule} after // JOB`);
  return { kind: 'job', name: defaultJobName };
}

export const jobControlVerbs: Readonly<Record<string, Verb>> = {
  JOB: { help: 'Starts a job', needsSlashes: true, freeText: true, read: readJob },
  EXEC: { ...execVerb, needsSlashes: true },
  PAUSE: plainVerb('Shows its text and waits for the operator', { kind: 'pause' }),
  CANCEL: plainVerb('Cancels the job', { kind: 'cancel' }),
  RSTRT: plainVerb('Resumes an S/370 program from a checkpoint', { kind: 'unsupported', feature: 'RSTRT' }),
  OVEND: plainVerb('Ends the overwrites of a procedure', { kind: 'inert' }),
  IGNORE: plainVerb('Goes on; no meaning in a deck', { kind: 'inert' }),
  LBLTYP: plainVerb('Reserves storage for labels; no meaning here', { kind: 'inert' }),
  SETPFIX: plainVerb('Limits fixed pages; no meaning here', { kind: 'inert' }),

  ...conditionVerbs,
  ...parameterVerbs,
  ...settingVerbs,
  ...libraryVerbs,
  ...deviceVerbs,
  ...labelVerbs,
  ...linkageVerbs,
};
