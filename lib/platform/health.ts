import type { Log } from './log.ts';
import { Bell, pause } from './waiting.ts';

const checkIntervalMs = 2000;
const checkMsMax = 2000;

export type Check = () => boolean | Promise<boolean>;

async function passes(check: Check): Promise<boolean> {
  const done = new AbortController();
  try {
    return await Promise.race([check(), pause(checkMsMax, done.signal).then(() => false)]);
  } catch {
    return false;
  } finally {
    done.abort();
  }
}

/** A service is healthy while every one of its dependencies answers. */
export class Health {
  private readonly checks = new Map<string, Check>();
  private readonly bell = new Bell();

  require(dependency: string, check: Check): void {
    this.checks.set(dependency, check);
  }

  /** Checks again now, rather than at the next interval. */
  readonly changed = this.bell.ring;

  async watch(stopping: AbortSignal, log: Log, report: (healthy: boolean) => void): Promise<void> {
    let previous: string | undefined;
    while (!stopping.aborted) {
      const results = await Promise.all(
        [...this.checks].map(async ([name, check]) => ((await passes(check)) ? [] : [name])),
      );
      const failing = results.flat().join(', ');
      if (failing !== previous && !stopping.aborted) {
        report(failing === '');
        log.info(failing === '' ? {} : { waitingFor: failing }, failing === '' ? 'serving' : 'not serving');
      }
      previous = failing;
      await this.bell.wait(checkIntervalMs);
    }
  }
}
