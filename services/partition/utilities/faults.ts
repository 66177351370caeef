import { messageOf, Refusal } from '../../../lib/platform/refusal.ts';
import { RecordError } from '../../../lib/records/format.ts';

const outages = ['UNAVAILABLE', 'DEADLINE_EXCEEDED', 'CANCELLED'];

/** The text of a fault in a utility's statements or files. Any other error, such as an outage, is thrown on. */
export function faultText(error: unknown): string {
  if (error instanceof RecordError) return `${error.message}.`;
  if (error instanceof Refusal && !outages.includes(error.code)) return messageOf(error);
  throw error;
}
