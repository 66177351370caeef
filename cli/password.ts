import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { Failure } from '../lib/terminal/failure.ts';
import { readText } from './input.ts';

export interface PasswordOptions {
  passwordStdin?: boolean;
}

const inputLimit = { bytesMax: 16 * 1024, refusal: 'it is too long for a password; pipe in that line alone' };

/** Asks at a terminal, without echo; otherwise reads one line of stdin for each question. Never from argv. */
export async function readPasswords(questions: string[], options: PasswordOptions): Promise<string[]> {
  if (process.stdin.isTTY && !options.passwordStdin) return ask(questions);

  const lines = (await readText('-', inputLimit)).split('\n').slice(0, questions.length);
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
