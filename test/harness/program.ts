import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repository = fileURLToPath(new URL('../..', import.meta.url));
export const opsframe = join(repository, 'bin/opsframe');

export interface RunOptions {
  /** Written to stdin, which is then closed. `null` leaves it open. */
  input?: string | Uint8Array | null;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

export interface Result {
  status: number | null;
  stdout: string;
  stderr: string;
  /** Stdout as it was written. */
  bytes: Buffer;
}

/** A program that runs, with what it has written so far. */
export class Program {
  readonly child: ChildProcessWithoutNullStreams;
  readonly ended: Promise<Result>;
  stderr = '';
  private readonly chunks: Buffer[] = [];

  constructor(program: string, args: string[], options: RunOptions = {}) {
    // The developer's own OPSFRAME_ variables would point a test at their installation.
    // Node parses the extra certificates at every start, which would add a third to each command.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(OPSFRAME_|NODE_EXTRA_CA_CERTS)/.test(name),
    );
    const env = { ...Object.fromEntries(inherited), ...options.env };
    this.child = spawn(program, args, { env, cwd: options.cwd ?? repository });

    this.child.stdout.on('data', (chunk) => this.chunks.push(chunk));
    this.child.stderr.setEncoding('utf8').on('data', (text) => {
      this.stderr += text;
    });
    // A program may refuse its input without reading it all.
    this.child.stdin.on('error', () => undefined);
    if (options.input !== null) this.child.stdin.end(options.input);

    this.ended = new Promise((resolve, reject) => {
      this.child.once('error', reject);
      this.child.once('close', (status) =>
        resolve({ status, stdout: this.stdout, stderr: this.stderr, bytes: Buffer.concat(this.chunks) }),
      );
    });
  }

  get stdout(): string {
    return Buffer.concat(this.chunks).toString();
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<Result> {
    this.child.kill(signal);
    return this.ended;
  }
}

export function run(program: string, args: string[], options?: RunOptions): Promise<Result> {
  return new Program(program, args, options).ended;
}

/** A new folder. Its name has a blank in it, to catch careless quoting. */
export function temporaryFolder(): string {
  return mkdtempSync(join(tmpdir(), 'opsframe test-'));
}
