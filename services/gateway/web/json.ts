import { fromWebJson, toWebJson } from '../../../lib/contracts/web-json.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';

export function encodeJson(value: unknown): string {
  return toWebJson(value, (bytes) => Buffer.from(bytes).toString('base64'));
}

export function decodeJson(text: string): unknown {
  try {
    return fromWebJson(text, (base64) => Buffer.from(base64, 'base64'));
  } catch {
    throw new Refusal('INVALID_ARGUMENT', 'The request is not JSON.');
  }
}
