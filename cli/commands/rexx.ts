// `opsframe rexx`: runs an exec, with no installation.
import { compile, Exec, RexxError, returnCodeOf } from '../../lib/rexx/index.ts';
import { exitStatus } from '../../lib/terminal/failure.ts';
import { limitOf, readText } from '../input.ts';
import { Output, terminalHost } from '../rexx/terminal-host.ts';
import { wholeNumber } from '../values.ts';

interface RexxOptions {
  check?: boolean;
  clauses?: string;
  seconds?: string;
}

const limits = { memoryBytesMax: 1024 * 1024 * 1024, depthMax: 250_000, digitsMax: 1_000_000 };

function limit(text: string | undefined, flag: string): number {
  return text === undefined ? Number.POSITIVE_INFINITY : wholeNumber(text, flag, 1, Number.MAX_SAFE_INTEGER);
}

export async function rexx(file: string, words: string[], flags: RexxOptions): Promise<number> {
  const clausesMax = limit(flags.clauses, '--clauses');
  const timeMsMax = limit(flags.seconds, '--seconds') * 1000;
  const source = await readText(file, limitOf(32));
  const output = new Output();
  try {
    const program = compile(source, file);
    if (flags.check) return 0;

    const options = {
      arguments: words.length > 0 ? [words.join(' ')] : [],
      limits: { ...limits, clausesMax, timeMsMax },
    };
    const exec = new Exec(program, terminalHost(file, output), options);
    // A second interrupt ends the process, even if the exec is waiting or has trapped HALT.
    process.once('SIGINT', () => exec.halt());
    const code = returnCodeOf(await exec.run().finally(() => output.flush()));
    // A status has eight bits, and 256 must not pass for success.
    return code === 0 ? 0 : code & 255 || 255;
  } catch (error) {
    if (!(error instanceof RexxError)) throw error;
    process.stderr.write(`${error.lines.join('\n')}\n`);
    return exitStatus.jobFailed;
  } finally {
    process.stdin.destroy();
  }
}
