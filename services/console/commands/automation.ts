/** AO: the files of definitions, the actions in force, and the IMODs that run. */

import { kindOf } from '../../../lib/automation/files/encoding.ts';
import { formatInstant } from '../../../lib/calendar/index.ts';
import { requireRight } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { table } from '../../../lib/text/table.ts';
import { listActions } from '../definitions/hit-counts.ts';
import { messages } from '../messages.ts';
import { type Command, done, type OwnVerb, wrongSyntax } from './verb.ts';

interface Form {
  readonly operands: string;
  run(command: Command, words: string[]): Promise<string[]>;
}

function timeOf({ parts }: Command, time: number | Date | undefined): string {
  return time === undefined ? '' : formatInstant(Number(time), parts.site.zone);
}

function copying(rename: boolean): Form {
  return {
    operands: 'kind name new-name',
    async run({ parts, principal, requestId }, [kind = '', name = '', newName = '']) {
      await parts.files.copy(principal, { requestId, kind: kindOf(kind), name }, newName, rename);
      return [messages.fileDone(`${kind} FILE ${name} ${rename ? 'RENAMED' : 'COPIED'} TO ${newName}`)];
    },
  };
}

const forms: Record<string, Form> = {
  LIST: {
    operands: '[kind]',
    async run(command, [kind]) {
      requireRight(command.principal, 'OPERATOR', 'to list the files');
      const files = (await command.parts.files.list(command.principal)).filter(
        (file) => !kind || file.kind === kindOf(kind),
      );
      const rows = files.map((file) => [
        file.kind,
        file.name,
        String(file.records),
        file.owner,
        timeOf(command, file.updatedAt),
        timeOf(command, file.loadedAt),
      ]);
      return table([['KIND', 'FILE', 'RECORDS', 'OWNER', 'UPDATED', 'LOADED'], ...rows]);
    },
  },
  LOAD: {
    operands: 'kind name',
    async run({ parts, principal, requestId }, [kind = '', name = '']) {
      await parts.files.load(principal, { requestId, kind: kindOf(kind), name });
      return [messages.loaded(kind, name)];
    },
  },
  COPY: copying(false),
  RENAME: copying(true),
  DELETE: {
    operands: 'kind name',
    async run({ parts, principal, requestId }, [kind = '', name = '']) {
      await parts.files.delete(principal, { requestId, kind: kindOf(kind), name });
      return [messages.fileDone(`${kind} FILE ${name} DELETED`)];
    },
  },
  ACTIONS: {
    operands: '[file]',
    async run(command, [file = '']) {
      const actions = await listActions(command.parts, command.principal, file);
      return table([
        ['ACTION', 'HITS', 'LAST'],
        ...actions.map(({ name, hits, lastHitTime }) => [name, String(hits), timeOf(command, lastHitTime)]),
      ]);
    },
  },
  EXPLAIN: {
    operands: 'action [file]',
    async run({ parts, principal }, [wanted = '', file = '']) {
      const action = (await listActions(parts, principal, file)).find(({ name }) => name === wanted);
      if (action) return [action.explanation];
      throw new Refusal('NOT_FOUND', `The file has no action ${wanted.slice(0, 32)}. AO ACTIONS lists them.`);
    },
  },
  IMODS: {
    operands: '',
    async run(command) {
      const imods = await command.parts.imods.list(command.principal);
      const rows = imods.map(({ id, name, user, startedAt, clauses }) => [
        String(id),
        name,
        user,
        timeOf(command, startedAt),
        String(clauses),
      ]);
      return rows.length > 0
        ? table([['ID', 'IMOD', 'USER', 'STARTED', 'CLAUSES'], ...rows])
        : ['NO IMOD IS RUNNING'];
    },
  },
  CANCEL: {
    operands: 'id|imod',
    run: async ({ parts, principal }, [which = '']) =>
      (await parts.imods.cancel(principal, which)).map(({ name, id }) =>
        messages.imodState(name, id, 'IS BEING CANCELLED'),
      ),
  },
};

const syntaxOf = (name: string): string => `AO ${name} ${forms[name]?.operands}`.trim();

export const automationVerb: OwnVerb = {
  name: 'AO',
  shortForms: [],
  syntax: Object.keys(forms).map(syntaxOf),
  summary: 'Works with files of kind MSG, CMD, ONLINE, PFKEY, STARTUP and FILTER, and with IMODs.',
  example: 'AO LOAD MSG NIGHT',
  effect: 'change',
  async run(command) {
    const [name = 'LIST', ...words] = command.operands.split(/[\s,]+/).filter(Boolean);
    const form = forms[name];
    if (!form) throw wrongSyntax(automationVerb);
    const wanted = form.operands.split(' ').filter(Boolean);
    const fits =
      words.length <= wanted.length && words.length >= wanted.filter((word) => !word.startsWith('[')).length;
    if (!fits) throw wrongSyntax({ syntax: [syntaxOf(name)] });
    return done(await form.run(command, words));
  },
};
