// The table of VSE job control statements and commands.
import { defaultJobName, isJobName, jobNameRule } from './names.ts';
import type { OperandField } from './operand-field.ts';
import { excerpt, type Problems } from './problems.ts';
import type { Meaning } from './statement.ts';
import { conditionVerbs } from './statements/conditions.ts';
import { deviceVerbs } from './statements/devices.ts';
import { execVerb } from './statements/exec.ts';
import { labelVerbs } from './statements/labels.ts';
import { libraryVerbs } from './statements/libraries.ts';
import { linkageVerbs } from './statements/linkage.ts';
import { plainVerb } from './statements/operand-list.ts';
import { parameterVerbs } from './statements/parameters.ts';
import { settingVerbs } from './statements/settings.ts';
import type { Verb } from './verb.ts';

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
