/** The commands that the console answers itself. */
import type { Verb } from '../../../lib/contracts/gen/opsframe/command/v1/command.ts';
import { formatJobNumber } from '../../../lib/contracts/job-number.ts';
import { jobControlExplanations } from '../../../lib/jcl/explanations.ts';
import { librarianExplanations } from '../../../lib/librarian/explanations.ts';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { explanations, formatReplyId, messages } from '../messages.ts';
import type { Prompts } from '../prompts/prompts.ts';
import { isVerb, type Owner } from './owners.ts';

export interface Answer {
  readonly lines: string[];
  readonly returnCode: number;
}

export interface Command {
  readonly principal: Principal;
  /** In upper case. */
  readonly operands: string;
  readonly prompts: Prompts;
  readonly owners: readonly Owner[];
}

interface OwnVerb extends Verb {
  run(command: Command): Promise<Answer>;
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

async function help({ operands: topic, owners }: Command): Promise<Answer> {
  await Promise.all(owners.map((owner) => owner.refresh()));
  const away = owners
    .filter(({ description }) => !description)
    .map(({ definition }) => messages.serviceAway(definition.service));
  const verbs = [...ownVerbs, ...owners.flatMap(({ description }) => description?.verbs ?? [])];
  if (topic === '') return { lines: [...overview(verbs), ...away], returnCode: 0 };

  const verb = verbs.find((candidate) => isVerb(candidate, topic));
  if (verb) {
    const short = verb.shortForms.length > 0 ? [`Short form: ${verb.shortForms.join(', ')}`] : [];
    return { lines: [verb.summary, ...verb.syntax, ...short, `Example: ${verb.example}`], returnCode: 0 };
  }

  const theirs = owners.flatMap(({ description }) => description?.messages ?? []);
  const explanation =
    explanations[topic] ??
    jobControlExplanations[topic] ??
    librarianExplanations[topic] ??
    theirs.find(({ id }) => id === topic)?.explanation;
  if (explanation) return { lines: [`Message ${topic}: ${explanation}`], returnCode: 0 };
  return { lines: [messages.noHelp(topic), ...away], returnCode: 4 };
}

async function listPrompts({ principal, operands, prompts }: Command): Promise<Answer> {
  if (operands !== '') return { lines: [messages.refused('REPLID takes no operand.')], returnCode: 8 };

  const lines = (await prompts.list(principal)).map(
    ({ partition, replyId, jobName, jobNumber = 0, text }) =>
      `${partition}-${formatReplyId(replyId)} ${jobName} ${formatJobNumber(jobNumber)} ${text.split('\n')[0]}`,
  );
  return {
    lines: (lines.length > 0 ? lines : ['NO PROMPT IS OPEN']).map(messages.openPrompt),
    returnCode: 0,
  };
}

export const ownVerbs: readonly OwnVerb[] = [
  {
    name: 'HELP',
    shortForms: ['?'],
    syntax: ['HELP [command|message-id]'],
    summary: 'Lists the commands, or explains a command or a message.',
    example: 'HELP PALTER',
    run: help,
  },
  {
    name: 'REPLID',
    shortForms: [],
    syntax: ['REPLID'],
    summary: 'Lists the prompts that wait for a reply.',
    example: 'REPLID',
    run: listPrompts,
  },
];
