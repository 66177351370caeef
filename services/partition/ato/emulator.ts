// One s3270 process, driven through its scripting interface on stdin and stdout.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { AtoFault } from './return-codes.ts';
import type { AtoHost } from './settings.ts';

export interface Answer {
  ok: boolean;
  data: string[];
  isLocked: boolean;
  isConnected: boolean;
  cursor: number;
}

/** For actions that do not wait for the host. */
const answerMsMax = 30_000;

function findProgram(name: string, searchPath: string): string | undefined {
  return searchPath
    .split(':')
    .filter(isAbsolute)
    .map((directory) => join(directory, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

/** The command that starts s3270. Under setpriv, the kernel ends it even if the partition is killed. */
export function emulatorCommand(searchPath: string): string[] {
  const s3270 = findProgram('s3270', searchPath);
  if (!s3270) {
    const remedy = 'Install the package s3270 there, or use the image target "partition".';
    throw new AtoFault('systemError', `s3270 is not on the PATH of this partition. ${remedy}`);
  }
  const setpriv = findProgram('setpriv', searchPath);
  return setpriv ? [setpriv, '--pdeathsig', 'KILL', s3270] : [s3270];
}

function optionsOf(host: AtoHost, model: number): string[] {
  return [
    ...['-utf8', '-model', `3279-${model}`, '-codepage', `cp${String(host.codePage).padStart(3, '0')}`],
    ...['-hostsfile', '/dev/null', '-clear', 'aidWait', '-verifycert'],
    ...(host.caFile ? ['-cafile', host.caFile] : []),
    ...(host.serverName ? ['-accepthostname', host.serverName] : []),
  ];
}

export class Emulator {
  private readonly child: ChildProcessByStdio<Writable, Readable, null>;
  private readonly host: AtoHost;
  private lines: string[] = [];
  private waiting: { resolve(answer: Answer): void; reject(fault: AtoFault): void } | undefined;
  private ending: AtoFault | undefined;

  constructor([program = '', ...rest]: readonly string[], host: AtoHost, model: number) {
    this.host = host;
    this.child = spawn(program, [...rest, ...optionsOf(host, model)], {
      cwd: '/',
      // A signal to the partition's group must leave it the grace time of its job.
      detached: true,
      env: { LC_ALL: 'C.UTF-8' },
      stdio: ['pipe', 'pipe', 'ignore'],
    });

    // A failed write means that it has died, which 'close' deals with.
    this.child.stdin.on('error', () => {});
    this.child.on('error', ({ message }) =>
      this.end(new AtoFault('systemError', `s3270 failed: ${message}.`)),
    );
    this.child.on('close', (code, signal) =>
      this.end(new AtoFault('systemError', `s3270 has ended with ${signal ?? code}. Connect again.`)),
    );
    createInterface({ input: this.child.stdout }).on('line', (line) => this.onLine(line));
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** Answers when the host has written its first screen. */
  connect(timeoutMs: number): Promise<Answer> {
    const { tls, lu, address } = this.host;
    const late = `${address} has shown no screen in ${timeoutMs / 1000} seconds. Check the host and its tls setting, or raise TIMEOUT.`;
    const target = `${tls ? 'L:' : ''}${lu ? `${lu}@` : ''}${address}`;
    return this.ask(`Connect("${target}")`, timeoutMs, new AtoFault('timedOut', late));
  }

  /** `actions` never holds a job's text: see keys.ts. */
  ask(actions: string, timeoutMs = answerMsMax, late?: AtoFault): Promise<Answer> {
    if (this.ending) return Promise.reject(this.ending);

    const timer = setTimeout(
      () => this.end(late ?? new AtoFault('systemError', 's3270 does not answer. Connect again.')),
      timeoutMs,
    );
    return new Promise<Answer>((resolve, reject) => {
      this.waiting = { resolve, reject };
      this.child.stdin.write(`${actions}\n`);
    }).finally(() => clearTimeout(timer));
  }

  end(cause = new AtoFault('hostGone', 'The session has ended.')): void {
    this.ending ??= cause;
    this.child.kill('SIGKILL');
    this.waiting?.reject(this.ending);
    this.waiting = undefined;
  }

  /** An answer is lines of data, a line of status, and `ok` or `error`. */
  private onLine(line: string): void {
    if (line !== 'ok' && line !== 'error') {
      this.lines.push(line);
      return;
    }

    const [keyboard, , , connection, , , , columns, row, column] = (this.lines.pop() ?? '').split(' ');
    this.waiting?.resolve({
      ok: line === 'ok',
      data: this.lines.map((each) => each.replace(/^data: ?/, '')),
      isLocked: keyboard !== 'U',
      isConnected: connection !== 'N',
      cursor: Number(row) * Number(columns) + Number(column),
    });
    this.lines = [];
    this.waiting = undefined;
  }
}
