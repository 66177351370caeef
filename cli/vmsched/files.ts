// The commands that keep schedules in files: export, apply and import-crontab.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { allOf } from '../../lib/client/pages.ts';
import {
  ApplyRequest,
  QueryRequest,
  type SchedulerServiceService,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Definition } from '../../lib/request/definition.ts';
import { definitionFrom, definitionMessage } from '../../lib/request/definition-messages.ts';
import { formatScheduleFile, parseScheduleFile } from '../../lib/request/schedule-file.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { during } from '../../lib/terminal/long-work.ts';
import { type JsonOption, printJson, printLines, progress, writeBytes } from '../../lib/terminal/output.ts';
import { retryOverRestart } from '../client/session.ts';
import { loadCrontab } from '../crontab/entries.ts';
import { labelOf, limitOf, readText } from '../input.ts';
import { definitionsOf } from './crontab.ts';
import { exported, type Listed } from './exported.ts';

export type Scheduler = Client<typeof SchedulerServiceService>;

export interface FileOptions extends JsonOption {
  user?: string;
  prune?: boolean;
  dryRun?: boolean;
  system?: boolean;
  requestId?: string;
}

type FileCommand = (
  open: () => Promise<Scheduler>,
  operand: string | undefined,
  options: FileOptions,
) => Promise<void>;

const fileLimit = limitOf(32);

async function applyAll(
  scheduler: Scheduler,
  definitions: Definition[],
  options: FileOptions,
): Promise<void> {
  const { user, prune, dryRun, requestId } = options;
  const request = ApplyRequest.create({ requestId, owner: { user }, prune, validateOnly: dryRun });
  const result = await during('Applying the requests', () =>
    scheduler.apply({ ...request, definitions: definitions.map(definitionMessage) }, retryOverRestart),
  );

  if (dryRun) progress('This is what would happen. Nothing was changed.');
  if (options.json) return printJson(result);
  const kinds = ['created', 'changed', 'cancelled', 'unchanged'] as const;
  await printLines(kinds.flatMap((kind) => result[kind].map((name) => `${name.padEnd(8)} ${kind}`)));
}

async function listAll(
  scheduler: Scheduler,
  name: string | undefined,
  user: string | undefined,
): Promise<Listed[]> {
  const query = QueryRequest.create({ owner: { user }, name, withDecks: true, pageSize: 500 });
  const requests = await allOf(
    (pageToken) => scheduler.query({ ...query, pageToken }, retryOverRestart),
    (page) => page.requests,
  );
  return requests.map(({ definition, cancelled, purgeTime }) => {
    const state = purgeTime ? 'finished' : 'live';
    return { definition: definitionFrom(definition), state: cancelled ? 'cancelled' : state };
  });
}

async function printDefinitions(definitions: Definition[], { json }: JsonOption): Promise<void> {
  await (json ? printJson({ requests: definitions }) : writeBytes(formatScheduleFile(definitions)));
}

export const fileCommands: Record<string, FileCommand> = {
  async export(open, name, options) {
    const listed = await listAll(await open(), name, options.user);
    // An empty file, applied with --prune, would cancel every request.
    if (listed.length === 0 && (name || options.user)) {
      const owner = options.user ? `${options.user} has` : 'you have';
      throw new Failure(
        `${owner} no request${name ? ` named ${name}` : ''}. Check the spelling with \`vmsched query\`.`,
      );
    }
    await printDefinitions(exported(listed), options);
  },

  async apply(open, file, options) {
    if (file === undefined)
      throw new Failure('no file is named. Give one that `vmsched export` wrote, or - for stdin.');
    const definitions = parseScheduleFile(await readText(file, fileLimit), labelOf(file), (deck) =>
      readFileSync(resolve(dirname(file), deck)),
    );
    await applyAll(await open(), definitions, options);
  },

  async 'import-crontab'(open, file = '-', options) {
    if (options.prune)
      throw new Failure(
        '--prune would cancel requests that no crontab made. CANCEL those of removed entries.',
      );
    const entries = await loadCrontab(file, options.system ?? false);
    const accounts = new Set(entries.flatMap(({ account }) => account ?? []));
    if (accounts.size > 0) progress(`The requests run as their owner, not as ${[...accounts].join(' or ')}.`);

    if (options.dryRun) return printDefinitions(definitionsOf(entries), options);
    const scheduler = await open();
    const live = (await listAll(scheduler, undefined, options.user)).filter(({ state }) => state === 'live');
    await applyAll(
      scheduler,
      definitionsOf(
        entries,
        live.map(({ definition }) => definition),
      ),
      options,
    );
  },
};
