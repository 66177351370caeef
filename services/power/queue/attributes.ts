import { systemName } from '../../../lib/platform/config/site.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { type Disposition, type Limits, measureMax, type QueueName } from '../store/records.ts';

const originLengthMax = 128;

export interface Attributes {
  readonly class?: string | undefined;
  readonly priority?: number | undefined;
  readonly disposition?: Exclude<Disposition, 'X'> | undefined;
  readonly user?: string | undefined;
  readonly form?: string | undefined;
  readonly copies?: number | undefined;
  /** These three are removed by an empty value. */
  readonly node?: string | undefined;
  readonly toUser?: string | undefined;
  readonly requiredSystem?: string | undefined;
  readonly clearDue?: boolean | undefined;
}

/** Attributes as a caller wrote them. */
export type GivenAttributes = Omit<Attributes, 'disposition'> & { readonly disposition?: string | undefined };

export function wrongValue(what: string, value: unknown, remedy: string): Refusal {
  return new Refusal(
    'INVALID_ARGUMENT',
    `${String(value).slice(0, 40) || 'An empty value'} is not ${what}: ${remedy}.`,
  );
}

export function checkedName(given: string): string {
  const name = given.toUpperCase();
  if (!/^[A-Z0-9$#@._/-]{1,8}$/.test(name))
    throw wrongValue('a job name', given, 'use 1 to 8 letters or digits');
  return name;
}

export function checkedClass(given: string): string {
  if (!/^[A-Z0-9]$/i.test(given)) throw wrongValue('a class', given, 'use one of A to Z or 0 to 9');
  return given.toUpperCase();
}

export function checkedPriority(given: number): number {
  if (!Number.isInteger(given) || given > 9) throw wrongValue('a priority', given, 'use 0 to 9');
  return given;
}

function checkedDisposition(given: string): Attributes['disposition'] {
  const known = (['D', 'H', 'K', 'L'] as const).find((letter) => letter === given.toUpperCase());
  if (!known) throw wrongValue('a disposition that can be set', given, 'use D, H, K or L');
  return known;
}

function checkedUser(given: string): string {
  if (!/^\P{C}{0,16}$/u.test(given))
    throw wrongValue('a USER text', given, 'use at most 16 printable characters');
  return given;
}

function checkedForm(given: string): string {
  if (!/^[A-Z0-9$#@._/-]{0,4}$/i.test(given))
    throw wrongValue('a form', given, 'use at most 4 letters or digits');
  return given.toUpperCase();
}

function checkedCopies(given: number): number {
  if (!(given >= 1 && given <= 255)) throw wrongValue('a number of copies', given, 'use 1 to 255');
  return given;
}

export function checkedSystem(given: string): string {
  const system = systemName.safeParse(given).data;
  if (!system) throw wrongValue('a system name', given, 'use 1 to 8 letters or digits');
  return system;
}

export function checkedOrigin(given: string): string {
  if (given.length > originLengthMax)
    throw wrongValue('an origin', given, `use at most ${originLengthMax} characters`);
  return given;
}

/** Undefined when nothing is limited. */
export function checkedLimits(given: Limits): Limits | undefined {
  const largest = Math.max(...Object.values(given));
  if (largest > measureMax) throw wrongValue('a limit', largest, 'use at most 14 digits, or 0 for none');
  return largest > 0 ? given : undefined;
}

export function ifGiven<T, R>(value: T | undefined, check: (value: T) => R): R | undefined {
  return value === undefined ? undefined : check(value);
}

/** Empty for this installation, however it is written. */
export function checkedNode(given: string, ownNode: string): string {
  const node = given.toUpperCase();
  if (['', '*', 'LOCAL', ownNode].includes(node)) return '';
  if (!systemName.safeParse(node).success) throw wrongValue('a node', given, 'use 1 to 8 letters or digits');
  return node;
}

function checkedRecipient(given: string): string {
  if (!/^[\w$#@-]{0,8}$/.test(given)) throw wrongValue('a user', given, 'use 1 to 8 letters or digits');
  return given.toUpperCase();
}

export function checkedAttributes(queue: QueueName, given: GivenAttributes, ownNode: string): Attributes {
  if (queue === 'RDR' && (given.form !== undefined || given.copies !== undefined)) {
    throw new Refusal(
      'INVALID_ARGUMENT',
      'A job has no form (FNO) or copies (COPY): set them on its output.',
    );
  }
  if (queue !== 'RDR' && (given.requiredSystem !== undefined || given.clearDue)) {
    throw new Refusal('INVALID_ARGUMENT', 'Only a job in the reader queue has a SYSID or a DUETIME.');
  }
  return {
    node: ifGiven(given.node, (node) => checkedNode(node, ownNode)),
    toUser: ifGiven(given.toUser, checkedRecipient),
    requiredSystem: ifGiven(given.requiredSystem, (system) => system && checkedSystem(system)),
    clearDue: given.clearDue || undefined,
    class: ifGiven(given.class, checkedClass),
    priority: ifGiven(given.priority, checkedPriority),
    disposition: ifGiven(given.disposition, checkedDisposition),
    user: ifGiven(given.user, checkedUser),
    form: ifGiven(given.form, checkedForm),
    copies: ifGiven(given.copies, checkedCopies),
  };
}
