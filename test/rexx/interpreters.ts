import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openFileChannel } from '../../lib/platform/file-channel.ts';
import { compile, Exec } from '../../lib/rexx/index.ts';
import { temporaryFolder } from '../harness/program.ts';

async function inFolder(work) {
  const folder = temporaryFolder();
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Each gives what the program says, a character for each byte. */
export const regina = (source) =>
  inFolder((folder) => {
    writeFileSync(join(folder, 'case.rexx'), source);
    const options = {
      cwd: folder,
      encoding: 'latin1',
      env: { ...process.env, TZ: 'UTC', LC_ALL: 'C' },
      stdio: 'pipe',
      maxBuffer: 1e8,
    } as const;
    return execFileSync('regina', ['./case.rexx'], options);
  });

export const opsframe = (source) =>
  inFolder(async (folder) => {
    let said = '';
    await new Exec(compile(source, 'case.rexx'), {
      now: Date.now,
      offsetMs: () => 0,
      write(bytes) {
        said += bytes;
      },
      writeError: () => undefined,
      environment: 'SYSTEM',
      files: { open: (name, mode) => openFileChannel(join(folder, name), mode), describe: () => undefined },
    }).run();
    return said;
  });

/** Runs clauses that each set R, in both interpreters. Gives those whose value or error number differs. */
export async function differences(clauses) {
  const source = [
    ...clauses.map((clause) => `call try "${clause.replaceAll('"', '""')}"`),
    'exit',
    'try: procedure; signal on syntax; interpret arg(1); say c2x(r); return',
    "syntax: say c2x('error' rc); return",
  ].join('\n');
  const [theirs, ours] = (await Promise.all([regina(source), opsframe(source)])).map((said) =>
    said.split('\n').map((hex) => Buffer.from(hex, 'hex').toString('latin1')),
  );
  return clauses.flatMap((clause, index) =>
    theirs[index] === ours[index] ? [] : { clause, regina: theirs[index], opsframe: ours[index] },
  );
}
