import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { decodeText } from '../lib/text/decode.ts';
import { Failure } from './failure.ts';

export interface PasswordOptions {
  passwordStdin?: boolean;
}

const inputBytesMax = 16 * 1024;

/** Asks at a terminal, without echo; otherwise reads one line of stdin for each question. Never from argv. */
export async function readPasswords(questions: string[], options: PasswordOptions): Promise<string[]> {
  if (process.stdin.isTTY && !options.passwordStdin) return ask(questions);

  const lines = (await readInput()).split('\n').slice(0, questions.length);
  const missing = questions.find((_, index) => !lines[index]);
  if (missing === undefined) return lines;
  throw new Failure(
    `stdin has no line for "${missing}". Run this at a terminal, or pipe each password in on a line.`,
  );
}

async function ask(questions: string[]): Promise<string[]> {
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: silent, terminal: true, historySize: 0 });
  terminal.on('SIGINT', () => terminal.close());
  const lines = terminal[Symbol.asyncIterator]();

  const one = async (question: string): Promise<string> => {
    process.stderr.write(`${question}: `);
    const { value } = await lines.next();
    process.stderr.write('\n');
    if (!value) throw new Failure('no password was given, so nothing was changed.');
    return value;
  };

  try {
    const answers: string[] = [];
    for (const question of questions) {
      answers.push(await one(question));
      if (question.startsWith('New') && answers.at(-1) !== (await one(`${question}, again`))) {
        throw new Failure('the two passwords differ, so nothing was changed.');
      }
    }
    return answers;
  } finally {
    terminal.close();
  }
}

async function readInput(): Promise<string> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > inputBytesMax)
      throw new Failure('stdin is too long for a password. Pipe in that line alone.');
  }
  return decodeText(bytes).text;
}
