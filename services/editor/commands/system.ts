// The console and the disks, with the user's rights there.

import { allDataSets } from '../../../lib/client/data-sets.ts';
import { bareLines } from '../../../lib/console-log/console-lines.ts';
import { SearchRequest, View } from '../../../lib/contracts/gen/opsframe/canzlog/v1/canzlog.ts';
import { type DataSet, Organization } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { pageSizeMax } from '../../../lib/contracts/limits.ts';
import { numberOf, wrong } from '../../../lib/editing/operands.ts';
import { isGeneric } from '../../../lib/text/generic-names.ts';
import { table } from '../../../lib/text/table.ts';
import { display } from '../sessions/sessions.ts';
import type { Outcome, Terminal } from '../sessions/terminal.ts';
import type { Verb } from './verb.ts';

async function showAnswer(
  terminal: Terminal,
  title: string,
  lines: string[],
  returnCode: number,
): Promise<Outcome> {
  if (returnCode > 0) return { code: returnCode > 4 ? 'ER' : 'NF', message: lines.join(' ') };
  await display(terminal, `DISP -> ${title}`, lines);
  return { code: 'OK', message: '' };
}

async function onConsole(
  terminal: Terminal,
  title: string,
  text: string,
  redisplay = false,
): Promise<Outcome> {
  const request = { requestId: terminal.requestId(), text, redisplay };
  const { messages, returnCode } = await terminal.editor.services.console.enter(request, terminal.calling);
  return showAnswer(
    terminal,
    title,
    messages.flatMap((message) => (title === 'CONSOLEI' ? bareLines(message) : message.lines)),
    returnCode,
  );
}

async function onDevices(terminal: Terminal, title: string, text: string): Promise<Outcome> {
  const { lines, returnCode } = await terminal.editor.services.devices.execute(
    { requestId: '', text },
    terminal.calling,
  );
  return showAnswer(terminal, title, lines, returnCode);
}

async function clusters(terminal: Terminal, fileId: string): Promise<DataSet[]> {
  const dataSets: DataSet[] = [];
  for await (const page of allDataSets(
    terminal.editor.services.disks,
    { fileId, clusters: true },
    terminal.calling,
  ))
    dataSets.push(...page);
  return dataSets;
}

export const systemVerbs: Verb[] = [
  {
    name: 'DA',
    syntax: '',
    summary: 'Shows what each partition is running, and what that has used.',
    level: 'EXTU',
    run: (terminal) => onConsole(terminal, 'DA', 'ASO J', true),
  },
  {
    name: 'DISPLAYC',
    also: ['DC'],
    syntax: '[count]',
    summary: "Shows the console's last 100 messages, or so many.",
    words: [0, 1],
    level: 'EXTU',
    async run(terminal, { words: [count = '100'] }) {
      const request = SearchRequest.create({
        filter: { view: View.CONSOLE },
        pageSize: numberOf(count, 1, pageSizeMax),
        backward: true,
      });
      const { records } = await terminal.editor.services.canzlog.search(request, terminal.calling);
      const lines = records.flatMap(({ message }) => (message ? bareLines(message) : []));
      return display(terminal, 'DISP -> DISPLAYC', lines, {
        line: Math.max(lines.length + 2 - terminal.parts.rows, 0),
      });
    },
  },
  {
    name: 'CONSOLEI',
    syntax: 'command',
    summary: 'Enters a console command or a reply, and shows the answer.',
    words: [1, 1],
    rest: true,
    level: 'OPER',
    run: (terminal, { words: [text = ''] }) => onConsole(terminal, 'CONSOLEI', text.trim()),
  },
  {
    name: 'MSG',
    syntax: 'message-id',
    summary: 'Explains a message.',
    words: [1, 1],
    run(terminal, { words: [id = ''] }) {
      if (!/^\w{1,16}$/.test(id))
        throw wrong(`"${id.slice(0, 20)}" is not a message id. Give one such as 1Q47I.`);
      return onConsole(terminal, `MSG ${id.toUpperCase()}`, `HELP ${id}`);
    },
  },
  {
    name: 'VTOC',
    syntax: '[volume|cuu]',
    summary: "Lists the disk volumes, or one volume's files and free space.",
    words: [0, 1],
    level: 'EXTU',
    async run(terminal, { words: [volume] }) {
      if (volume) return onDevices(terminal, `VTOC ${volume}`, `LVTOC ${volume}`);
      const { volumes } = await terminal.editor.services.disks.listVolumes({}, terminal.calling);
      const rows = volumes.map(
        ({ serial, address, type, size, tracksPerCylinder, trackBytes, dataSets, free }) =>
          [
            serial,
            address,
            type,
            size,
            tracksPerCylinder || '-',
            trackBytes,
            dataSets,
            free.reduce((sum, each) => sum + each.size, 0),
          ].map(String),
      );
      return display(
        terminal,
        'DISP -> VTOC',
        table([['VOLID', 'CUU', 'TYPE', 'TRKS-BLKS', 'TRK/CYL', 'TRK SIZE', 'FILES', 'FREE'], ...rows]),
      );
    },
  },
  {
    name: 'LISTCAT',
    syntax: '[name|abc*]',
    summary: "Lists the catalog's clusters, or describes one.",
    words: [0, 1],
    level: 'EXTU',
    async run(terminal, { words: [name = ''] }) {
      const title = `LISTCAT ${name}`.trimEnd();
      if (name && !isGeneric(name)) return onDevices(terminal, title, title);
      const rows = (await clusters(terminal, name)).map(
        ({ fileId, organization, extents, records, volume }) =>
          [fileId, Organization[organization], extents.length, records, volume].map(String),
      );
      return display(
        terminal,
        `DISP -> ${title}`,
        table([['NAME', 'TYPE', '#XTNT', '#RECORDS', 'VOLUME'], ...rows]),
      );
    },
  },
];
