/** The programs of bench/rexx as whole commands, start-up included, beside Regina. */
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median, type Row } from './measure.ts';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = join(root, 'bench', 'rexx');
const rounds = 3;

function timed(command: string, words: string[]): { ms: number; said: string } {
  const runs = Array.from({ length: rounds }, () => {
    const began = performance.now();
    const said = execFileSync(command, words, { encoding: 'utf8' });
    return { ms: performance.now() - began, said };
  });
  return { ms: median(runs.map(({ ms }) => ms)), said: runs[0]?.said ?? '' };
}

export async function rexx(): Promise<Row[]> {
  const rows = readdirSync(folder).map((name) => {
    const file = join(folder, name);
    const [peer, own] = [timed('regina', [file]), timed(join(root, 'bin', 'opsframe'), ['rexx', file])];
    if (own.said !== peer.said) throw new Error(`${name} says ${own.said}, and in Regina ${peer.said}`);
    return {
      measure: `REXX: ${basename(name, '.rexx').replaceAll('-', ' ')}`,
      opsframe: `${Math.round(own.ms)} ms`,
      peer: `Regina ${Math.round(peer.ms)} ms`,
      ratio: peer.ms / own.ms,
      target: 'in the mean',
      met: true,
    };
  });
  const mean = rows.reduce((product, { ratio }) => product * ratio, 1) ** (1 / rows.length);
  const summary = {
    measure: 'REXX: geometric mean',
    opsframe: '',
    ratio: mean,
    target: "1.0 times the peer's speed",
    met: mean >= 1,
  };
  return [...rows.map((row) => ({ ...row, met: summary.met })), summary];
}
