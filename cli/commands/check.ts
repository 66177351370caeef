// `opsframe check`: checks decks offline, with the reader that POWER and the partitions use.
import { createReadStream } from 'node:fs';
import { deckBytesMax, deckJobsMax } from '../../lib/contracts/limits.ts';
import { type Problem, readDeck } from '../../lib/jcl/index.ts';
import { type DecodedText, decodeText } from '../../lib/text/decode.ts';

const readFailures: Record<string, string> = {
  ENOENT: 'there is no such file; check the name',
  EISDIR: 'this is a directory; name the decks in it',
  EACCES: 'you may not read this file; check its permissions',
};

interface FileReport {
  file: string;
  encoding?: string;
  jobs: { name: string; firstLine: number; cards: number }[];
  problems: Problem[];
}

async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of file === '-' ? process.stdin : createReadStream(file)) {
    bytes += chunk.length;
    if (bytes > deckBytesMax)
      throw new Error('a deck is at most 32 MiB; keep large data in files that the job reads');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return ('code' in error && readFailures[String(error.code)]) || error.message;
}

async function checkFile(file: string): Promise<FileReport> {
  let decoded: DecodedText;
  try {
    decoded = decodeText(await readBytes(file));
  } catch (error) {
    return { file, jobs: [], problems: [{ line: 1, column: 1, severity: 'error', message: causeOf(error) }] };
  }

  const { jobs, problems } = readDeck(decoded.text);
  const surplus = jobs[deckJobsMax];
  if (surplus) {
    const message = `a deck has at most ${deckJobsMax} jobs; split it here`;
    problems.push({ line: surplus.firstLine, column: 1, severity: 'error', message });
  }
  return {
    file,
    encoding: decoded.encoding,
    jobs: jobs.map(({ name, firstLine, cards }) => ({ name, firstLine, cards })),
    problems,
  };
}

function isValid(report: FileReport): boolean {
  return report.problems.every((problem) => problem.severity !== 'error');
}

function print(report: FileReport): void {
  const file = report.file === '-' ? '<stdin>' : report.file;
  const lines = report.problems.map(
    ({ line, column, severity, message }) =>
      `${file}:${line}:${column}: ${severity === 'warning' ? 'warning: ' : ''}${message}\n`,
  );
  const jobs = `${report.jobs.length} job${report.jobs.length === 1 ? '' : 's'}`;
  const encoding = report.encoding === 'utf-8' ? '' : `, read as ${report.encoding}`;
  if (isValid(report)) lines.push(`${file}: OK, ${jobs}${encoding}\n`);
  process.stdout.write(lines.join(''));
}

/** Checks each file (`-` is stdin) and returns the exit status: 1 if any has an error, else 0. */
export async function check(files: string[], options: { json?: boolean }): Promise<number> {
  const reports: FileReport[] = [];
  for (const file of files) {
    const report = await checkFile(file);
    reports.push(report);
    if (!options.json) print(report);
  }

  const valid = reports.every(isValid);
  if (options.json) process.stdout.write(`${JSON.stringify({ valid, files: reports })}\n`);
  return valid ? 0 : 1;
}
