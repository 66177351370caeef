import { randomUUID } from 'node:crypto';
import {
  Input,
  MapAnswer,
  ReturnCode,
  SessionKind,
  SessionServiceService,
} from '../../lib/contracts/gen/opsframe/editor/v1/session.ts';
import { statusOf } from '../../lib/displays/editor-screens.ts';
import { commandsOf, readOperands } from '../../lib/editing/operands.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import {
  type JsonOption,
  outliveReader,
  printJson,
  printKeepingTabs,
  progress,
} from '../../lib/terminal/output.ts';
import { withoutSequenceNumbers } from '../../lib/text/sequence-numbers.ts';
import { openSession, retryOverRestart } from '../client/session.ts';
import { limitOf, readText } from '../input.ts';
import { wholeNumber } from '../values.ts';

interface EditOptions extends JsonOption {
  file?: string;
  terminal?: string;
  answer?: string;
  rows?: string;
  requestId?: string;
}

const commandsLimit = limitOf(3, 'store long text with `opsframe lib put`, and GET it');

function answerOf(text: string): MapAnswer {
  const answer = MapAnswer.create();
  for (const word of readOperands(text, { words: [0, 1000] }).words.filter(Boolean)) {
    const [, name, value = ''] = /^([\w$#@]+)=(.*)$/s.exec(word) ?? [];
    if (name) answer.values[name] = readOperands(value, { words: [0, 1], rest: true }).words[0] ?? '';
    else if (/^(ENTER|CLEAR|PF\d\d?|PA\d)$/i.test(word)) answer.key = word;
    else
      throw new Failure(
        `--answer has "${word}", which is neither FIELD=value nor a key. Put a value with blanks in quotes.`,
      );
  }
  return answer;
}

async function commandsFrom(words: string[], file: string | undefined): Promise<string> {
  const isGiven = words.length > 0 && words[0] !== '-';
  if (isGiven && file !== undefined) throw new Failure('give commands or --file, not both.');
  const commands = isGiven
    ? words.join(' ')
    : withoutSequenceNumbers((await readText(file ?? '-', commandsLimit)).split('\n')).join('\n');
  // As UTF-8, the text may be longer than its file.
  if (Buffer.byteLength(commands) <= commandsLimit.bytesMax) return commands;
  throw new Failure(`the text of the commands: ${commandsLimit.refusal}`);
}

export async function edit(words: string[], options: EditOptions): Promise<number> {
  const { terminal, requestId, file, json } = options;
  const rows = options.rows === undefined ? 0 : wholeNumber(options.rows, '--rows');
  const isInteractive =
    words.length === 0 && file === undefined && !json && process.stdin.isTTY && process.stdout.isTTY;
  const commands = isInteractive ? '' : await commandsFrom(words, file);
  const answers = options.answer === undefined ? [] : commandsOf(options.answer).map(answerOf);
  const sessions = (await openSession()).connect(SessionServiceService, 'editor');
  if (isInteractive) return (await import('../editor/interactive.ts')).converse(sessions, { terminal, rows });

  const input = Input.create({ requestId: requestId ?? randomUUID(), terminal, commands, rows, answers });
  const { returnCode, screen, output } = await sessions.enter(
    { input, echo: false, signOff: false },
    { ...retryOverRestart, deadlineMs: Number.POSITIVE_INFINITY },
  );
  outliveReader();
  if (json) {
    await printJson({
      returnCode: ReturnCode[returnCode],
      output,
      screen: screen && { ...screen, kind: SessionKind[screen.kind] },
    });
  } else {
    await printKeepingTabs(output);
    if (returnCode !== ReturnCode.OK) progress(`${ReturnCode[returnCode]} ${screen?.message}`);
  }
  return statusOf(returnCode);
}
