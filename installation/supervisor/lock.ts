import { spawnSync } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { Failure } from '../../lib/terminal/failure.ts';
import type { Home } from '../home.ts';
import { findProgram } from '../programs.ts';

const heldElsewhere = 75;
const flock = `use Fcntl ':flock'; exit 0 if flock(STDIN, LOCK_EX | LOCK_NB);
exit ${heldElsewhere} if $!{EWOULDBLOCK}; die "$!\\n"`;

/**
 * Takes the right to start and stop a home's processes. Returns the function that gives it up, or undefined
 * when another process has it.
 *
 * The kernel drops a flock when its holder dies, so the lock is never stale. Node has no flock call, but the
 * lock belongs to the open file: perl takes it on our descriptor and leaves it with us.
 */
export function tryLock(home: Home): (() => void) | undefined {
  const perl = findProgram('perl');
  const descriptor = openSync(home.path('run/lock'), 'a+', 0o600);
  const result = spawnSync(perl, ['-e', flock], { stdio: [descriptor, 'ignore', 'pipe'], env: {} });
  if (result.status === 0) return () => closeSync(descriptor);

  closeSync(descriptor);
  if (result.status === heldElsewhere) return undefined;
  const cause = result.error?.message ?? result.stderr.toString().trim();
  throw new Failure(`cannot lock ${home.root}: ${cause}. Keep OPSFRAME_HOME on a local disk.`);
}
