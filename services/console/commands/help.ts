import { Verb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { isVerb, mayEnter } from '../../../lib/platform/commands.ts';
import { messages } from '../messages.ts';
import type { ConsoleParts } from '../parts.ts';
import { catalogs } from './catalogs.ts';
import { operatingVerbs } from './own-verbs.ts';
import { awayLines } from './owners.ts';
import { type Answer, type Command, done, type OwnVerb } from './verb.ts';

type Parts = Pick<ConsoleParts, 'owners' | 'inForce'>;

function definedVerbs({ inForce }: Parts): Verb[] {
  const online = inForce.loaded('ONLINE')?.online.filter(({ help }) => help !== false) ?? [];
  const commands = inForce.loaded('CMD')?.commands ?? [];
  return [...online, ...commands].map((each) => {
    const meaning = `Stands for: ${each.replace || ('imod' in each ? `IMOD ${each.imod}` : '')}`;
    return Verb.create({
      name: each.name,
      summary: each.description || meaning,
      syntax: each.description ? [meaning] : [],
      example: each.name,
    });
  });
}

/** Those that the user's profile allows, the site's own last. */
export async function verbsFor(parts: Parts, principal: Principal): Promise<Verb[]> {
  const { owners } = parts;
  await Promise.all(owners.map((owner) => owner.refresh()));
  const verbs = [
    ...ownVerbs,
    ...owners.flatMap(({ description }) => description?.verbs ?? []),
    ...definedVerbs(parts),
  ];
  return verbs.filter((verb) => mayEnter(principal, verb)).map((verb) => Verb.create(verb));
}

function overview(verbs: readonly Verb[]): string[] {
  return [
    ...verbs.map(
      ({ name, shortForms, summary }) => `${[name, ...shortForms].join(', ').padEnd(13)} ${summary}`,
    ),
    'To answer a prompt, enter its reply id and then the reply, as in: 0 CANCEL',
    'HELP and a command or a message id tells more.',
  ];
}

function details({ summary, syntax, shortForms, example }: Verb): string[] {
  const short = shortForms.length > 0 ? [`Short form: ${shortForms.join(', ')}`] : [];
  return [summary, ...syntax, ...short, `Example: ${example}`];
}

function explanationOf({ owners }: Parts, id: string): string | undefined {
  const theirs = owners.flatMap(({ description }) => description?.messages ?? []);
  const own = Object.values(catalogs).find((catalog) => Object.hasOwn(catalog, id));
  return own?.[id] ?? theirs.find((each) => each.id === id)?.explanation;
}

async function help({ parts, principal, operands: topic }: Command): Promise<Answer> {
  const verbs = await verbsFor(parts, principal);
  const away = awayLines(parts.owners);
  if (topic === '') return done([...overview(verbs), ...away]);

  const meant = verbs.filter((verb) => isVerb(verb, topic));
  if (meant.length > 0) return done(meant.reverse().flatMap(details));
  const owner = parts.owners.find(({ definition }) => definition.service.toUpperCase() === topic);
  if (owner?.description)
    return done(overview(owner.description.verbs.filter((verb) => mayEnter(principal, verb))));
  const explanation = explanationOf(parts, topic);
  if (explanation) return done([`Message ${topic}: ${explanation}`]);
  return { lines: [messages.noHelp(topic), ...away], returnCode: 4 };
}

const helpVerbs: readonly OwnVerb[] = [
  {
    name: 'HELP',
    shortForms: ['?'],
    syntax: ['HELP [command|message-id|POWER|SCHEDULER|DEVICES|CANZLOG]'],
    summary: 'Lists the commands, or explains a command or a message.',
    example: 'HELP PALTER',
    run: help,
  },
  {
    name: 'MSG',
    shortForms: [],
    syntax: ['MSG message-id'],
    summary: 'With a message id, explains that message.',
    example: 'MSG 1Q47I',
    takes: /^(\d[A-Z0-9]{3}|(OF[A-Z]|IDC|GAO|GFT|HCP|VM[A-Z]{1,4})\d{2,4}|L\d{3})[ADEISW]$|^GAO647$/,
    run: help,
  },
];

/** Every verb that the console runs itself. */
export const ownVerbs: readonly OwnVerb[] = [...helpVerbs, ...operatingVerbs];
