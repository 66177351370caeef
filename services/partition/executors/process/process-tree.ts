// Measures the live descendants of a launcher, from /proc. It adopts orphans, so these are all of its step.

import { readdirSync, readFileSync } from 'node:fs';
import { residentBytesOf } from '../../../../lib/platform/resident-memory.ts';
import type { Reading } from '../executor.ts';

/** /proc counts CPU time in hundredths of a second on x64 and arm64. */
const tickUs = 10_000;
const blockBytes = 512;

/** Empty when the process has gone, or does not let us look. */
function fileOf(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

/** The fields of `stat` that follow the program's name, which may itself hold blanks and parentheses. */
function statOf(pid: number): { parent: number | undefined; ticks: number } {
  const text = fileOf(pid, 'stat');
  const fields = text
    .slice(text.lastIndexOf(')') + 2)
    .split(' ')
    .map(Number);
  // User and system time, and then those of the children that it has waited for.
  return { parent: fields[1], ticks: fields.slice(11, 15).reduce((sum, ticks) => sum + ticks, 0) };
}

function figure(text: string, label: string): number | undefined {
  const digits = new RegExp(`^${label}:\\s*(\\d+)`, 'm').exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Divides each shared page among its users. The kernel walks every page for this. */
function proportionalBytes(pid: number): number {
  const kib = figure(fileOf(pid, 'smaps_rollup'), 'Pss');
  return kib === undefined ? residentBytesOf(pid) : kib * 1024;
}

function ioBlocks(pid: number): number {
  const text = fileOf(pid, 'io');
  return Math.floor(((figure(text, 'read_bytes') ?? 0) + (figure(text, 'write_bytes') ?? 0)) / blockBytes);
}

export class ProcessTree {
  private readonly root: number;
  /** Parents come first, so a child that is waited for during a reading is never counted twice. */
  private readonly members = new Set<number>();
  /** The machine's other processes, which are looked at only once. */
  private readonly strangers = new Set<number>();

  constructor(root: number) {
    this.root = root;
  }

  /** Shared pages count for each process while the sum stays within `storageBytesOfNote`, which is cheaper. */
  read(storageBytesOfNote: number): Reading {
    this.discover();
    const total = (measure: (pid: number) => number): number =>
      [...this.members].reduce((sum, pid) => sum + measure(pid), 0);

    const resident = total(residentBytesOf);
    return {
      cpuUs: total((pid) => statOf(pid).ticks) * tickUs,
      storageBytes: resident > storageBytesOfNote ? total(proportionalBytes) : resident,
      ioBlocks: total(ioBlocks),
    };
  }

  private discover(): void {
    const { members, strangers } = this;
    const present = new Set(readdirSync('/proc').map(Number).filter(Number.isInteger));
    for (const known of [members, strangers]) {
      for (const pid of known) if (!present.has(pid)) known.delete(pid);
    }

    // One whose parent is not yet placed, as after the ids have wrapped, waits for the next reading.
    for (const pid of present) {
      if (members.has(pid) || strangers.has(pid)) continue;
      const { parent } = statOf(pid);
      if (parent === undefined) continue;
      if (parent === this.root || members.has(parent)) members.add(pid);
      else if (parent === 0 || strangers.has(parent)) strangers.add(pid);
    }
  }
}
