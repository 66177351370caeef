/** What a user's security profile narrows. It travels in the token, so that every service applies it. */
import { z } from 'zod';
import { nameMatches } from '../../text/generic-names.ts';
import { Refusal } from '../refusal.ts';
import { hasRight, type Principal, requireRight } from './principal.ts';

export const queueActions = ['DISPLAY', 'ALTER', 'EDIT'] as const;
export type QueueAction = (typeof queueActions)[number];

export const functionNames = ['MSG', 'CMD', 'ONLINE', 'PFKEY', 'STARTUP', 'FILTER', 'IMOD', 'FEED'] as const;
export type FunctionName = (typeof functionNames)[number];

/** The others decide what other users' commands do, or what they see, so a profile must name them. */
const usualFunctions: Names = { allow: ['MSG', 'IMOD', 'FEED'], deny: [] };

const names = z.object({ allow: z.array(z.string()), deny: z.array(z.string()) });
export type Names = z.infer<typeof names>;

export const scopeRecord = z
  .object({
    filter: z.string(),
    commands: names,
    partitions: names,
    functions: names,
    libraries: names,
    dataSets: names,
    queues: z.array(
      z.object({ queue: z.string(), classes: z.string(), job: z.string(), actions: z.array(z.string()) }),
    ),
  })
  .partial();
export type Scope = z.infer<typeof scopeRecord>;

const nouns = { partitions: 'partition', libraries: 'library', dataSets: 'the data set' };

export function passes(rule: Names | undefined, name: string, matches = nameMatches): boolean {
  if (!rule) return true;
  const has = (patterns: string[]): boolean => patterns.some((pattern) => matches(pattern, name));
  return (rule.allow.length === 0 || has(rule.allow)) && !has(rule.deny);
}

export function outOfScope({ name }: Principal, what: string): Refusal {
  return new Refusal(
    'PERMISSION_DENIED',
    `The security profile of ${name} does not allow ${what}. Ask an administrator to change it.`,
    { reason: 'OUTSIDE_PROFILE' },
  );
}

export function inScope(principal: Principal, kind: keyof typeof nouns, name: string): boolean {
  return passes(principal.scope?.[kind], name);
}

export function requireScope(principal: Principal, kind: keyof typeof nouns, name: string): void {
  if (!inScope(principal, kind, name)) throw outOfScope(principal, `${nouns[kind]} ${name}`);
}

export function hasFunction(principal: Principal, name: FunctionName): boolean {
  if (hasRight(principal, 'ADMIN')) return true;
  return hasRight(principal, 'OPERATOR') && passes(principal.scope?.functions ?? usualFunctions, name);
}

export function requireFunction(principal: Principal, name: FunctionName): void {
  requireRight(principal, 'OPERATOR', `for the automation function ${name}`);
  if (!hasFunction(principal, name)) throw outOfScope(principal, `the automation function ${name}`);
}

export interface QueueItem {
  readonly queue: string;
  readonly class: string;
  readonly name: string;
}

/** ALTER and EDIT include DISPLAY. */
export function mayInQueue(principal: Principal, action: QueueAction, item: QueueItem): boolean {
  const grants = principal.scope?.queues;
  return (
    !grants ||
    grants.some(
      ({ queue, classes, job, actions }) =>
        (action === 'DISPLAY' || actions.includes(action)) &&
        (!queue || queue === item.queue) &&
        (!classes || classes.includes(item.class)) &&
        (!job || nameMatches(job, item.name)),
    )
  );
}

export function requireInQueue(principal: Principal, action: QueueAction, item: QueueItem): void {
  if (!mayInQueue(principal, action, item))
    throw outOfScope(
      principal,
      `${action} for ${item.name} in class ${item.class} of the ${item.queue} queue`,
    );
}
