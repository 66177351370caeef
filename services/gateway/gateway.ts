import type { Service } from '../../lib/platform/service.ts';
import type { Backends } from './backends.ts';
import type { Site } from './site-settings.ts';
import type { Visitors } from './visitors.ts';

/** What the web console and the 3270 server both use. */
export interface Gateway {
  readonly service: Service<Site>;
  readonly backends: Backends;
  readonly visitors: Visitors;
}
