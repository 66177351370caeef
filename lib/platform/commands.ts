/** What all services with a command language share. */

import type { CommandServiceService, Verb } from '../contracts/gen/opsframe/command/v1/command.ts';
import { nameMatches } from '../text/generic-names.ts';
import type { Principal } from './auth/principal.ts';
import { outOfScope, passes } from './auth/scope.ts';
import type { Refusal } from './refusal.ts';
import type { Handlers } from './rpc/handlers.ts';
import { currentMeter, isMonitoring, measured } from './statistics/meter.ts';

type Spellings = Pick<Verb, 'name' | 'shortForms'>;
type Commands = Handlers<typeof CommandServiceService>;

export function isVerb(verb: Spellings, word: string): boolean {
  return verb.name === word || verb.shortForms.includes(word);
}

export function returnCodeOfRefusal({ code }: Refusal): number {
  return code === 'NOT_FOUND' ? 4 : 8;
}

/** A profile may name a command by any of its spellings. */
export function mayEnter({ scope }: Principal, { name, shortForms }: Spellings): boolean {
  return passes(scope?.commands, name, (pattern) =>
    [name, ...shortForms].some((each) => nameMatches(pattern, each)),
  );
}

export function requireCommand(principal: Principal, verb: Spellings): void {
  if (!mayEnter(principal, verb)) throw outOfScope(principal, `the command ${verb.name}`);
}

/** Holds callers to the commands of their profile, and measures those that do not come through the console. */
export function withinProfile(commands: Commands): Commands {
  return {
    ...commands,
    async execute(request, call) {
      const { principal } = call;
      const execute = (): ReturnType<Commands['execute']> => commands.execute(request, call);
      if (!principal.scope?.commands && !isMonitoring()) return execute();

      const word = /[^\s(]+/.exec(request.text.toUpperCase())?.[0] ?? '';
      const { verbs } = await commands.describe({}, call);
      // A service that takes a command without its verb has only the one.
      const verb = verbs.length === 1 ? verbs[0] : verbs.find((each) => isVerb(each, word));
      requireCommand(principal, verb ?? { name: word.slice(0, 16), shortForms: [] });
      return verb && !currentMeter() ? measured(verb.name, principal.name, execute) : execute();
    },
  };
}
