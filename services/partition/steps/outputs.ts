// A step gives values to the later tasks of a flow as `name=value` lines in the file that $OPSFRAME_OUTPUT names.
import { lstatSync, readFileSync, unlinkSync } from 'node:fs';
import { outputNamePattern, outputsBytesMax } from '../../../lib/job/spec.ts';
import { decodeText } from '../../../lib/text/decode.ts';

export const outputsFileName = '.outputs';

const tooLarge = (): Error =>
  new Error(
    `a job's outputs are at most ${outputsBytesMax / 1024} KiB; write the data to a file, and give its path`,
  );

export class Outputs {
  private readonly masked: (text: string) => string;
  private readonly ofStep = new Map<string, string>();
  private bytes = 0;

  constructor(masked: (text: string) => string) {
    this.masked = masked;
  }

  /** Throws an error that says what is wrong. */
  set(name: string, value: string): void {
    if (!outputNamePattern.test(name))
      throw new Error("an output's name is a letter or _, and then at most 99 letters, digits, _ or -");
    if (value.includes('\0')) throw new Error(`output ${name} holds a NUL character; remove it`);
    if (this.masked(`${name}=${value}`) !== `${name}=${value}`)
      throw new Error(
        'an output holds a secret, which must not be stored; give the later task the secret itself',
      );
    this.bytes += Buffer.byteLength(name + value) + 2;
    if (this.bytes > outputsBytesMax) throw tooLarge();
    this.ofStep.set(name, value);
  }

  /** Reads the file if the step has made it, and removes it. */
  readFile(path: string): void {
    const facts = lstatSync(path, { throwIfNoEntry: false });
    if (!facts) return;
    if (!facts.isFile()) throw new Error('it is not a plain file');

    const bytes = facts.size > outputsBytesMax ? undefined : readFileSync(path);
    unlinkSync(path);
    if (!bytes) throw tooLarge();
    for (const [index, line] of decodeText(bytes).text.split('\n').entries()) {
      const equals = line.indexOf('=');
      if (equals > 0) this.set(line.slice(0, equals).trim(), line.slice(equals + 1));
      else if (line.trim() !== '')
        throw new Error(`line ${index + 1} is not name=value; a value has one line, so write a list as JSON`);
    }
  }

  /** Those of the step that has just ended. */
  take(): Record<string, string> {
    const outputs = Object.fromEntries(this.ofStep);
    this.ofStep.clear();
    return outputs;
  }
}
