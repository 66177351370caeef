import type { Service } from '../../lib/platform/service.ts';
import type { Backends } from './backends.ts';
import type { Visitors } from './visitors.ts';

/** What both front doors stand on. */
export interface Gateway {
  readonly service: Service;
  readonly backends: Backends;
  readonly visitors: Visitors;
}
