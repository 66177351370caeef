import type { ReadOutputRequest, Span } from '../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, printLines, writeBytes } from '../../lib/terminal/output.ts';
import { explaining, Listing, type Power } from '../jobs/spool.ts';
import { wholeNumber } from '../values.ts';
import { openJob } from './jobs.ts';

interface OutputOptions extends JsonOption {
  follow?: boolean;
  segment?: string;
  punch?: boolean;
  pages?: string;
  lines?: string;
  search?: string;
}

/** `3`, `3-5`, or `3-` for all from 3 on. */
function spanOf(text: string, option: string): Span {
  const [from = '', to, surplus] = text.split('-');
  const first = wholeNumber(from, option, 1);
  if (surplus !== undefined) throw new Failure(`${option} takes a form such as 3, 3-5 or 3-.`);
  return { first, count: to === '' ? 0 : wholeNumber(to ?? from, option, first) - first + 1 };
}

function partOf({ segment, punch = false, pages, lines }: OutputOptions): Partial<ReadOutputRequest> {
  return {
    segment: segment === undefined ? 0 : wholeNumber(segment, '--segment', 1),
    punch,
    part: pages
      ? { $case: 'pages', value: spanOf(pages, '--pages') }
      : lines
        ? { $case: 'lines', value: spanOf(lines, '--lines') }
        : undefined,
  };
}

function checkCombination(options: OutputOptions): void {
  const clashes = {
    follow: ['segment', 'punch', 'pages', 'lines', 'search'],
    search: ['punch', 'pages', 'lines'],
    pages: ['lines', 'punch'],
  };
  for (const [one, others] of Object.entries(clashes)) {
    const other = one in options && others.find((name) => name in options);
    if (other) throw new Failure(`--${one} cannot go with --${other}. Leave one out.`);
  }
}

async function printHits(
  power: Power,
  number: number,
  segment: number,
  text: string,
  json: boolean,
): Promise<number> {
  const hits: { page: number; line: number; text: string }[] = [];
  for await (const { page, line, data } of power.searchOutput({
    number,
    segment,
    text,
    matchCase: false,
    hitsMax: 0,
  })) {
    hits.push({ page, line, text: data.toString().replace(/^\f|\r$/g, '') });
  }
  await (json
    ? printJson({ hits })
    : printLines(hits.map((hit) => `page ${hit.page} line ${hit.line}: ${hit.text}`)));
  return hits.length > 0 ? 0 : 1;
}

export async function output(text: string, options: OutputOptions): Promise<number> {
  checkCombination(options);
  const part = partOf(options);
  const { power, number } = await openJob(text);
  if (options.search !== undefined)
    return printHits(power, number, part.segment ?? 0, options.search, options.json ?? false);

  const parts = new Listing(power, number, part).read(options.follow ? 'followOutput' : 'readOutput');
  const print = async (): Promise<void> => {
    if (options.json) return printBase64(number, parts);
    for await (const data of parts) await writeBytes(data);
  };
  await (options.follow ? explaining(power, number, print) : print());
  return 0;
}

/** Output is bytes, which JSON can only carry encoded. Three bytes make a unit, so a remainder waits. */
async function printBase64(number: number, parts: AsyncIterable<Buffer>): Promise<void> {
  let opening = `{"number":${number},"base64":"`;
  let rest = Buffer.alloc(0);
  for await (const data of parts) {
    const bytes = Buffer.concat([rest, data]);
    const whole = bytes.length - (bytes.length % 3);
    await writeBytes(opening + bytes.toString('base64', 0, whole));
    opening = '';
    rest = bytes.subarray(whole);
  }
  await writeBytes(`${opening}${rest.toString('base64')}"}\n`);
}
