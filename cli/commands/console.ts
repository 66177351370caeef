import { hostname } from 'node:os';
import { bareLines } from '../../lib/console-log/console-lines.ts';
import { ConsoleServiceService } from '../../lib/contracts/gen/opsframe/console/v1/console.ts';
import { exitStatus, Failure, messageOf, statusForError } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  outliveReader,
  printJson,
  printLines,
  progress,
} from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { messageJson } from '../console/layout.ts';
import { textLines } from '../console/text-lines.ts';

const linesPerCallMax = 1000;
/** As UTF-8, so many stay under gRPC's 4 MiB. */
const charactersPerCallMax = 1_000_000;
const lineLengthMax = 4096;

function* callsOf(lines: readonly string[]): Generator<string[]> {
  let call: string[] = [];
  let characters = 0;
  for (const line of lines.map((whole) => whole.slice(0, lineLengthMax))) {
    call.push(line);
    characters += line.length;
    if (call.length < linesPerCallMax && characters < charactersPerCallMax) continue;
    yield call;
    [call, characters] = [[], 0];
  }
  if (call.length > 0) yield call;
}

export async function cmd(words: string[], options: JsonOption & { requestId?: string }): Promise<number> {
  const client = (await openSession()).connect(ConsoleServiceService, 'console');
  const request = { requestId: options.requestId ?? '', text: words.join(' ') };
  const { messages, returnCode } = await client.enter(request, retryOverRestart);

  outliveReader();
  const lines = messages.flatMap(bareLines);
  await (options.json
    ? printJson({ returnCode, lines, messages: messages.map(messageJson) })
    : printLines(lines));
  return Math.min(returnCode, exitStatus.returnCodeMax);
}

export async function liveConsole(options: { filter?: string }): Promise<void> {
  const { LiveConsole } = await import('../console/live.ts');
  await new LiveConsole(await openSession()).run(options.filter);
}

export async function feed(
  file: string | undefined,
  options: JsonOption & { origin?: string },
): Promise<void> {
  const client = (await openSession()).connect(ConsoleServiceService, 'console');
  const origin = options.origin ?? hostname().slice(0, 64);
  let [count, cut] = [0, 0];
  for await (const batch of textLines(file ?? '-')) {
    cut += batch.filter((line) => line.length > lineLengthMax).length;
    for (const lines of callsOf(batch)) {
      // Shorter than the time for which the log knows a repeat.
      await client.feed({ requestId: '', origin, lines }, { outageMsMax: 90_000 }).catch((error: unknown) => {
        throw new Failure(
          `${messageOf(error)} ${count} lines were stored before that.`,
          statusForError(error),
        );
      });
      count += lines.length;
    }
  }
  if (cut > 0) progress(`Lines that were cut at ${lineLengthMax} characters: ${cut}.`);
  if (options.json) await printJson({ lines: count });
  else progress(`Stored ${counted(count, 'line')}.`);
}
