/** POWER's name for a job that was given none. */
export const defaultJobName = 'AUTONAME';

export const jobNameRule = '1 to 8 letters, digits or $ # @ . _ - /';

/** Operands of the queue commands, which could not select a job of the same name. */
const commandWords = new Set(['ALL', 'HOLD', 'FREE', 'RJE', 'LOCAL']);

/** Whether `name`, already in upper case, can name a job. */
export function isJobName(name: string): boolean {
  return /^[A-Z0-9$#@._/-]{1,8}$/.test(name);
}

/** A job name for a host command: `/opt/bin/nightly-load.sh` gives NIGHTLYL. */
export function jobNameFor(command: readonly string[]): string {
  const file = command[0]?.split('/').at(-1) ?? '';
  return shortNameOf(file.replace(/(?<=.)\.[^.]*$/, ''));
}

/** A job name for a title: `load_customers_eu` gives LOADCUST. */
export function shortNameOf(title: string): string {
  const name = title
    .normalize('NFD')
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, '')
    .slice(0, 8);

  if (name === '') return defaultJobName;
  const ambiguous = name.length === 1 || /^\d+$/.test(name) || commandWords.has(name);
  return ambiguous ? `JOB${name}`.slice(0, 8) : name;
}

/** VSE's twelve: BG, and F1 to FB. */
function isStaticPartition(name: string): boolean {
  return /^(BG|F[1-9AB])$/.test(name);
}

/** A dynamic partition's name is its class, and then a digit or a letter. */
export function dynamicClassOf(partition: string): string | undefined {
  return isStaticPartition(partition) ? undefined : /^([A-Z])(\d+|[A-Z])$/.exec(partition)?.[1];
}
