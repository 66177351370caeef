/** The FILTER files, which the console keeps. */
import { type Filter, filterOf } from '../../../lib/automation/filters/filter.ts';
import type { AutomationServiceService } from '../../../lib/contracts/gen/opsframe/console/v1/automation.ts';
import type { Clock } from '../../../lib/platform/clock.ts';
import { isRefusal } from '../../../lib/platform/refusal.ts';
import type { Client } from '../../../lib/platform/rpc/client.ts';

const freshMs = 1000;

export class ConsoleFilters {
  private readonly console: Client<typeof AutomationServiceService>;
  private readonly clock: Clock;
  private readonly known = new Map<string, { filter: Filter; readAt: number }>();

  constructor(console: Client<typeof AutomationServiceService>, clock: Clock) {
    this.console = console;
    this.clock = clock;
  }

  /** While the console is away, the last that was read serves. Without one, nothing is shown unfiltered. */
  async get(name: string): Promise<Filter> {
    const known = this.known.get(name);
    const readAt = this.clock.now();
    if (known && readAt - known.readAt < freshMs) return known.filter;

    const filter = await this.console.getFilter({ name }, known && { outageMsMax: 0 }).then(
      ({ entries }) => filterOf(entries),
      (error: unknown) => (known && isRefusal(error, 'UNAVAILABLE') ? known.filter : Promise.reject(error)),
    );
    this.known.set(name, { filter, readAt });
    return filter;
  }
}
