// What an exec reaches under `opsframe rexx`: the terminal, and the user's own files and shell.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { constants, userInfo } from 'node:os';
import { basename, delimiter, dirname, extname, resolve } from 'node:path';
import { openFileChannel } from '../../lib/platform/file-channel.ts';
import type { CommandCaller, Host, SharedPool } from '../../lib/rexx/index.ts';
import { wait } from '../../lib/rexx-host/waiting.ts';
import { decodeText } from '../../lib/text/decode.ts';
import { linesOf } from '../../lib/text/lines.ts';

const bufferedBytesMax = 64 * 1024;
const extensions = ['', '.rexx', '.rex', '.exec', '.proc'];

/** Gathers the lines of a busy exec, which gives the process a turn every few milliseconds. */
export class Output {
  private waiting = '';

  write(bytes: string): Promise<void> | undefined {
    if (this.waiting === '') setImmediate(() => void this.flush());
    this.waiting += bytes;
    return this.waiting.length > bufferedBytesMax ? this.flush() : undefined;
  }

  flush(): Promise<void> {
    const { waiting } = this;
    this.waiting = '';
    return new Promise((done) => process.stdout.write(waiting, 'latin1', () => done()));
  }
}

async function runShell(command: string, caller: CommandCaller): Promise<number> {
  const streams = ['OUTPUT', 'ERROR'] as const;
  const child = spawn('/bin/sh', ['-c', command], {
    stdio: [
      caller.input ? 'pipe' : 'inherit',
      ...streams.map((name) => (caller.captures(name) ? 'pipe' : 'inherit')),
    ],
  });
  child.stdin?.on('error', () => undefined).end(caller.input?.map((line) => `${line}\n`).join(''));
  const texts = [child.stdout, child.stderr].map(
    async (stream) => (await stream?.setEncoding('utf8').toArray())?.join('') ?? '',
  );
  await once(child, 'close');

  for (const [index, text] of (await Promise.all(texts)).entries())
    if (text !== '') caller.write(linesOf(text), streams[index]);
  return child.signalCode ? -constants.signals[child.signalCode] : (child.exitCode ?? 0);
}

/** Beside the first exec, in the current directory, and along REXX_PATH. */
function findExec(name: string, first: string): string | undefined {
  const folders = [dirname(first), '.', ...(process.env.REXX_PATH?.split(delimiter) ?? [])];
  const files = [name, name.toLowerCase()].flatMap((spelling) =>
    [extname(first), ...extensions].map((ending) => spelling + ending),
  );
  return folders
    .flatMap((folder) => files.map((file) => resolve(folder, file)))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

function poolOf(values: Record<string, string | undefined>): SharedPool {
  return (name, value) => {
    const old = Object.hasOwn(values, name) ? (values[name] ?? '') : '';
    if (value !== undefined) values[name] = value;
    return old;
  };
}

export function terminalHost(file: string, output: Output): Host {
  let input: AsyncIterator<Buffer> | undefined;
  const shell = (command: string, caller: CommandCaller): Promise<number> =>
    output.flush().then(() => runShell(command, caller));
  const variables = poolOf(process.env);
  const globals = poolOf(Object.create(null));

  return {
    now: () => performance.timeOrigin + performance.now(),
    offsetMs: (instant) => 0 - new Date(instant).getTimezoneOffset() * 60_000,
    write: (bytes) => output.write(bytes),
    writeError: (bytes) => output.flush().then(() => void process.stderr.write(bytes, 'latin1')),
    async read() {
      input ??= process.stdin[Symbol.asyncIterator]();
      await output.flush();
      return (await input.next()).value ?? Buffer.alloc(0);
    },
    interactive: true,
    user: process.env.USER ?? userInfo().username,
    files: {
      open: (path, mode, options) => openFileChannel(path, mode, options?.records),
      describe(name) {
        const facts = statSync(name, { throwIfNoEntry: false });
        return facts && { name: resolve(name), size: facts.size, changedAt: facts.mtimeMs };
      },
    },
    functions: { WAIT: wait, SLEEP: wait },
    environment: 'SYSTEM',
    environments: {
      SYSTEM: shell,
      SH: shell,
      UNIX: shell,
      COMMAND: shell,
      CONSOLE(command, caller) {
        caller.write([command]);
        return 0;
      },
    },
    pools: {
      ENVIRONMENT: variables,
      SYSTEM: variables,
      GLOBAL: (name, value, caller) => globals(name.toUpperCase(), value, caller),
    },
    load(name) {
      const path = findExec(name, file);
      return path ? { name: basename(path), source: decodeText(readFileSync(path)).text } : undefined;
    },
  };
}
