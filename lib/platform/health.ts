import type { Log } from './log.ts';
import { Wakeup } from './waiting.ts';

/** A connection that breaks is noticed at once. This is for a server that hangs. */
const checkIntervalMs = 4000;
const checkMsMax = 2000;

export type Check = () => boolean | Promise<boolean>;

async function passes(check: Check): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, checkMsMax, false);
  });
  try {
    return await Promise.race([check(), late]);
  } catch {
    return false;
  } finally {
    clearTimeout(timer);
  }
}

/** A service is healthy while every one of its dependencies answers. */
export class Health {
  private readonly checks = new Map<string, Check>();
  private readonly wakeup = new Wakeup();

  require(dependency: string, check: Check): void {
    this.checks.set(dependency, check);
  }

  /** Checks again now, rather than at the next interval. */
  readonly changed = this.wakeup.notify;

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
      await this.wakeup.wait(checkIntervalMs);
    }
  }
}
