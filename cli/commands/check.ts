// `opsframe check`: checks decks offline, with the reader that POWER and the partitions use.

import { deckJobsMax } from '../../lib/contracts/limits.ts';
import { analyzeDeck, cardWithCaret } from '../../lib/jcl/analysis/index.ts';
import { type Problem, problemsMax } from '../../lib/jcl/problems.ts';
import { outliveReader, printJson, printKeepingTabs } from '../../lib/terminal/output.ts';
import { counted } from '../../lib/text/counted.ts';
import { Inventory } from '../check/inventory.ts';
import { type Source, sourcesOf } from '../check/sources.ts';
import { labelOf } from '../input.ts';

interface FileReport {
  file: string;
  encoding?: string;
  jobs: { name: string; firstLine: number; cards: number }[];
  problems: (Problem & { card?: string; caret?: string })[];
}

function checkSource(source: Exclude<Source, { kind: 'other' }>, inventory: Inventory): FileReport {
  const { file } = source;
  if (source.kind === 'unreadable') {
    return { file, jobs: [], problems: [{ line: 1, column: 1, severity: 'error', message: source.cause }] };
  }

  const { jobs, problems, uses } = analyzeDeck(source.text);
  inventory.add(file, uses);
  const surplus = jobs[deckJobsMax];
  if (surplus) {
    const message = `a deck has at most ${deckJobsMax} jobs; split it here`;
    problems.push({ line: surplus.firstLine, column: 1, severity: 'error', message, jecl: true });
  }

  const cards = source.text.split(
    '\n',
    problems.reduce((last, { line }) => Math.max(last, line), 0),
  );
  return {
    file,
    encoding: source.encoding,
    jobs: jobs.map(({ name, firstLine, cards }) => ({ name, firstLine, cards })),
    problems: problems.map((problem) => {
      const [card, caret] = cardWithCaret(cards[problem.line - 1] ?? '', problem.column);
      return card === '' ? problem : { ...problem, card, caret };
    }),
  };
}

function isValid(report: FileReport): boolean {
  return report.problems.every((problem) => problem.severity !== 'error');
}

function linesOf(report: FileReport, sayOk: boolean): string[] {
  const file = labelOf(report.file);
  const lines = report.problems.flatMap(({ line, column, severity, message, card, caret }) => [
    `${file}:${line}:${column}: ${severity === 'warning' ? 'warning: ' : ''}${message}`,
    ...(card ? [`  ${card}`, `  ${caret}`] : []),
  ]);
  if (report.problems.length >= problemsMax)
    lines.push(`${file}: there may be more problems; fix these and check again`);

  const encoding = report.encoding === 'utf-8' ? '' : `, read as ${report.encoding}`;
  if (sayOk && isValid(report)) lines.push(`${file}: OK, ${counted(report.jobs.length, 'job')}${encoding}`);
  return lines;
}

function summaryOf(reports: FileReport[]): string {
  const jobs = reports.reduce((count, report) => count + report.jobs.length, 0);
  const faulty = reports.filter((report) => !isValid(report)).length;
  return `${counted(reports.length, 'deck')}, ${counted(jobs, 'job')}, ${counted(faulty, 'deck')} with errors`;
}

/** Checks files and directories (`-` is stdin) and returns the exit status: 1 if any deck has an error, else 0. */
export async function check(paths: string[], options: { json?: boolean; report?: boolean }): Promise<number> {
  outliveReader();
  const inventory = new Inventory();
  const files: FileReport[] = [];
  const skipped: string[] = [];

  for await (const source of sourcesOf(paths)) {
    if (source.kind === 'other') {
      skipped.push(source.file);
      continue;
    }
    const report = checkSource(source, inventory);
    files.push(report);
    if (!options.json) await printKeepingTabs(linesOf(report, !options.report));
  }

  const valid = files.every(isValid);
  if (options.json) {
    await printJson({ valid, files, skipped, needs: options.report ? inventory.items() : undefined });
  } else {
    if (skipped.length > 0)
      await printKeepingTabs([
        `Skipped ${counted(skipped.length, 'file')} with no deck, such as ${skipped[0]}`,
      ]);
    if (options.report) await printKeepingTabs([summaryOf(files), ...inventory.lines()]);
  }
  return valid ? 0 : 1;
}
