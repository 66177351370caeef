// The commands that keep schedules in files: export, apply and import-crontab.

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import {
  ApplyRequest,
  QueryRequest,
  type SchedulerServiceService,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import type { Client } from '../../lib/platform/rpc/client.ts';
import type { Definition } from '../../lib/request/definition.ts';
import { definitionFrom, definitionMessage } from '../../lib/request/definition-messages.ts';
import { formatScheduleFile, parseScheduleFile } from '../../lib/request/schedule-file.ts';
import { briefly } from '../client/session.ts';
import { Failure } from '../failure.ts';
import { labelOf, limitOf, readText } from '../input.ts';
import { during } from '../long-work.ts';
import { type JsonOption, printJson, printLines, progress, writeBytes } from '../terminal.ts';
import { definitionsOfCrontab } from './crontab.ts';

export type Scheduler = Client<typeof SchedulerServiceService>;

export interface FileOptions extends JsonOption {
  user?: string;
  prune?: boolean;
  dryRun?: boolean;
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
    scheduler.apply({ ...request, definitions: definitions.map(definitionMessage) }, briefly),
  );

  if (dryRun) progress('This is what would happen. Nothing was changed.');
  if (options.json) return printJson(result);
  const kinds = ['created', 'changed', 'cancelled', 'unchanged'] as const;
  await printLines(kinds.flatMap((kind) => result[kind].map((name) => `${name.padEnd(8)} ${kind}`)));
}

export const fileCommands: Record<string, FileCommand> = {
  async export(open, name, { user, json }) {
    const scheduler = await open();
    const all: { definition: Definition; live: boolean }[] = [];
    let pageToken = '';
    do {
      const page = await scheduler.query(
        QueryRequest.create({ owner: { user }, name, withDecks: true, pageSize: 500, pageToken }),
        briefly,
      );
      all.push(
        ...page.requests.map(({ definition, cancelled, purgeTime }) => ({
          definition: definitionFrom(definition),
          live: !cancelled && !purgeTime,
        })),
      );
      pageToken = page.nextPageToken;
    } while (pageToken);
    // A finished request stays in if another runs AFTER it, so that the file can be applied anywhere.
    const needed = new Set(
      all.flatMap(({ definition, live }) => (live ? (definition.options.after ?? []) : [])),
    );
    const definitions = all
      .filter(({ definition, live }) => live || needed.has(definition.name))
      .map(({ definition }) => definition);
    await (json ? printJson({ requests: definitions }) : writeBytes(formatScheduleFile(definitions)));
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
    if (file === '-' && process.stdin.isTTY)
      throw new Failure('no crontab is given. Name a file, or pipe in `crontab -l`.');
    if (options.prune)
      throw new Failure(
        '--prune would cancel requests that no crontab made. CANCEL those of removed entries.',
      );
    const label = labelOf(file);
    const definitions = definitionsOfCrontab(await readText(file, fileLimit), label);
    if (definitions.length === 0) throw new Failure(`${label} holds no entry.`);
    await (options.dryRun
      ? writeBytes(formatScheduleFile(definitions))
      : applyAll(await open(), definitions, options));
  },
};
