import { writeFileSync } from 'node:fs';
import {
  type RunCommandResponse,
  SchedulerServiceService,
} from '../../lib/contracts/gen/opsframe/scheduler/v1/scheduler.ts';
import { Failure, messageOf } from '../../lib/terminal/failure.ts';
import { outliveReader, printJson, printLines, progress } from '../../lib/terminal/output.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { labelOf, limitOf, readBytes } from '../input.ts';
import { readPasswords } from '../password.ts';
import { commandText } from '../vmsched/command-text.ts';
import type { FileOptions, Scheduler } from '../vmsched/files.ts';

interface VmschedOptions extends FileOptions {
  deck?: string;
}

const fileVerbs = ['export', 'apply', 'import-crontab'];

async function openScheduler(): Promise<Scheduler> {
  return (await openSession()).connect(SchedulerServiceService, 'scheduler');
}

/** As on CMS, a bare name gets the file type VMSCHED. */
function writeFile({ fileName, fileLines }: RunCommandResponse): void {
  const path = /[./]/.test(fileName) ? fileName : `${fileName}.vmsched`;
  try {
    writeFileSync(path, `${fileLines.join('\n')}\n`);
  } catch (error) {
    throw new Failure(`${path} cannot be written: ${messageOf(error)}`);
  }
  progress(`The output is in ${path}.`);
}

async function runLine(text: string, options: VmschedOptions): Promise<RunCommandResponse> {
  const { storedDeckBytesMax } = await import('../../lib/request/definition.ts');
  const limit = limitOf(
    storedDeckBytesMax / 2 ** 20,
    'keep it in the reader queue with DISP=L, and schedule R RDR,name',
  );
  const deck = options.deck === undefined ? undefined : await readBytes(options.deck, limit);

  const scheduler = await openScheduler();
  const request = { requestId: options.requestId ?? '', text, deck, password: '' };
  const answer = await scheduler.runCommand(request, retryOverRestart);
  if (!answer.needsPassword || !process.stdin.isTTY) return answer;

  const [password = ''] = await readPasswords(["The owner's password"], {});
  return scheduler.runCommand({ ...request, password }, retryOverRestart);
}

export async function vmsched(words: string[], options: VmschedOptions): Promise<number> {
  const [verb = '', operand, surplus] = words;
  if (fileVerbs.includes(verb.toLowerCase())) {
    if (surplus !== undefined)
      throw new Failure(`"${surplus}" is not allowed here. Add --help for the forms of the command.`);
    await (await import('../vmsched/files.ts')).fileCommands[verb.toLowerCase()]?.(
      openScheduler,
      operand,
      options,
    );
    return 0;
  }
  if (verb.toLowerCase() === 'help' && operand && fileVerbs.includes(operand.toLowerCase())) {
    await printLines([
      `${operand} works on files: see \`opsframe vmsched ${operand.toLowerCase()} --help\`.`,
    ]);
    return 0;
  }
  if (options.user || options.prune || options.dryRun) {
    throw new Failure(
      `--user, --prune and --dry-run go with ${fileVerbs.join(', ')}. Put -- before a command that has such flags.`,
    );
  }

  const answer = await runLine(commandText(words), options);
  const { lines, returnCode, requests, futureRuns, runs } = answer;
  if (answer.fileName) writeFile(answer);
  outliveReader();

  if (options.json) {
    const { requestJson, runJson } = await import('../vmsched/views.ts');
    await printJson({
      returnCode,
      lines,
      requests: requests.map(requestJson),
      futureRuns,
      runs: runs.map(runJson),
    });
  } else if (returnCode === 0) {
    await printLines(lines);
  } else {
    progress(
      lines.join('\n').replace(/^(?=\d+:\d+: )/gm, () => (options.deck ? `${labelOf(options.deck)}:` : '')),
    );
  }
  return returnCode;
}
