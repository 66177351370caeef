import { Refusal } from '../../lib/platform/refusal.ts';

/** The first message of a stream, and the data of all. The data fails unless the sender marks its end. */
export async function upload<Part extends { data: Buffer; last: boolean }>(
  parts: AsyncIterable<Part>,
): Promise<{ head: Part; data: AsyncGenerator<Buffer> }> {
  const rest = parts[Symbol.asyncIterator]();
  async function next(): Promise<Part> {
    const part = await rest.next();
    if (!part.done) return part.value;
    throw new Refusal(
      'INVALID_ARGUMENT',
      'The stream ended without its last message, so nothing was written. Set `last`.',
    );
  }
  const head = await next();
  async function* data(): AsyncGenerator<Buffer> {
    for (let part = head; ; part = await next()) {
      yield part.data;
      if (part.last) return;
    }
  }
  return { head, data: data() };
}
