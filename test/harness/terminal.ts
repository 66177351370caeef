import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** Debian's s3270, driven through its scripting interface. */
export class Emulator {
  private readonly child;
  private readonly lines;
  status: string[] = [];

  constructor(model = '3279-2-E', options: string[] = []) {
    this.child = spawn('s3270', ['-model', model, '-utf8', '-clear', 'unlockDelay', ...options], {
      env: { PATH: process.env.PATH, NOS3270PRO: '1' },
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    this.child.stdin.on('error', () => {});
    this.lines = createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
  }

  async do(action: string): Promise<string[]> {
    this.child.stdin.write(`${action}\n`);
    const data: string[] = [];
    for (;;) {
      const { value, done } = await this.lines.next();
      if (done || value === 'error') throw new Error(`${action} failed: ${data.join('\n')}`);
      if (value === 'ok') return data;
      if (value.startsWith('data:')) data.push(value.slice(6));
      else this.status = value.split(' ');
    }
  }

  async connect(address: string): Promise<this> {
    await this.do(`Connect(${address})`);
    await this.do('Wait(20,InputField)');
    return this;
  }

  async signOn(user: string, password: string): Promise<string> {
    await this.fill({ User: user, Password: password });
    return this.press('ENTER');
  }

  async screen(): Promise<string> {
    return (await this.do('Ascii()')).map((line) => line.trimEnd()).join('\n');
  }

  /** At the cursor. */
  async type(text: string): Promise<void> {
    await this.do(`String("${text.replaceAll('\\', '\\\\').replaceAll('"', '\\"')}")`);
  }

  /** Puts the cursor on a text, or in a column of its row. */
  async point(text: string, column?: number): Promise<void> {
    const screen = await this.screen();
    const rows = screen.split('\n');
    const row = rows.findIndex((line, index) => index > 0 && line.includes(text));
    if (row < 0) throw new Error(`"${text}" is not on the screen:\n${screen}`);
    await this.do(`MoveCursor(${row},${column ?? rows[row].indexOf(text)})`);
  }

  /** Replaces what is in the field in a column of the text's row. */
  async replace(text: string, column: number, typed: string): Promise<void> {
    await this.point(text, column);
    await this.do('EraseEOF()');
    await this.type(typed);
  }

  /** A form's fields, by label. */
  async fill(values: Record<string, string>): Promise<void> {
    for (const [label, value] of Object.entries(values)) await this.replace(` ${label} .`, 24, value);
  }

  async press(key: string): Promise<string> {
    await this.do(key.replace(/^(P[FA])(\d+)$/, '$1($2)'));
    return this.screen();
  }

  async enter(command: string, key = 'ENTER'): Promise<string> {
    await this.replace('==>', 5, command);
    return this.press(key);
  }

  async lineCommand(row: string, letters: string): Promise<string> {
    await this.replace(row, 1, letters);
    return this.press('ENTER');
  }

  close(): void {
    this.child.kill();
  }
}
