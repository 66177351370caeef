// Rewrites a stack trace so that it names source files and lines, and not places in the build's output.
//
// Node's --enable-source-maps would parse every map at start and translate every stack, although libraries make
// stacks that nobody reads. Here a map is read only when a trace is about to be logged.
import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The place in a frame such as `    at claim (/opt/opsframe/dist/bundle/main.cjs:12:7)`. */
const framePlace = /(?<=^ {4}at (?:.*\(|async )?)((?:file:\/)?\/[^()\n]*\.c?js):(\d+):(\d+)/gm;

const maps = new Map<string, SourceMap | undefined>();

function readMap(file: string): SourceMap | undefined {
  try {
    return new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')));
  } catch {
    return undefined;
  }
}

/** A frame whose file has no map stays as it is. */
export function withSourcePlaces(stack: string): string {
  return stack.replace(framePlace, (whole: string, location: string, line: string, column: string) => {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (!maps.has(file)) maps.set(file, readMap(file));

    const entry = maps.get(file)?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!entry || !('originalSource' in entry)) return whole;
    const source = resolve(dirname(file), entry.originalSource);
    return `${source}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}
