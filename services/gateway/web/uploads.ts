// Files that the page sends as a request's body. They stream to the devices service, which stores only a whole one.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { formatMessage } from '../../../lib/client/data-sets.ts';
import { partsOf } from '../../../lib/client/tapes.ts';
import { Output } from '../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { codePage } from '../../../lib/records/code-pages.ts';
import { type RecordFormat, unknownFormat } from '../../../lib/records/format.ts';
import { formatOf, recordsFromText } from '../../../lib/records/text-conversion.ts';
import type { Gateway } from '../gateway.ts';
import { signalOf } from './bridge.ts';
import { visitorOf } from './sign-in.ts';

/** A text is held in memory while it is converted, and many users share a gateway. */
const textBytesMax = 32 * 1024 * 1024;
const dayMs = 86_400_000;

const dataSetUpload = z.object({
  requestId: z.string(),
  fileId: z.string(),
  volume: z.string(),
  /** Of the data set to replace. Empty makes a new one. */
  etag: z.string(),
  content: z.enum(['text', 'binary']),
  recfm: z.string(),
  lrecl: z.coerce.number().int().min(0),
  codePage: z.string(),
  days: z.coerce.number().int().min(0).max(36_500),
});

const tapeUpload = z.object({ requestId: z.string(), owner: z.string() });

function formatFor({ content, recfm, lrecl, codePage: given }: z.infer<typeof dataSetUpload>): RecordFormat {
  const page = given || (content === 'text' ? 'UTF-8' : '');
  if (recfm) return formatOf(recfm, lrecl, page);
  if (content === 'text') return formatOf(codePage(page).blank === 0x40 ? 'V' : 'TEXT', lrecl, page);
  return { ...unknownFormat, codePage: page && codePage(page).name };
}

async function wholeText(body: AsyncIterable<Buffer>): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let bytes = 0;
  for await (const piece of body) {
    bytes += piece.length;
    if (bytes > textBytesMax)
      throw new Refusal(
        'INVALID_ARGUMENT',
        'A text to convert has at most 32 MiB. Split it, or upload it as it is.',
      );
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

export function serveUploads(app: FastifyInstance, gateway: Gateway): void {
  const { disks, tapes } = gateway.backends;
  app.addContentTypeParser('application/octet-stream', (_request, _body, done) => done(null));

  /** A body can be read only once. If the call has to be made again, the page sends it all again. */
  async function forward<Answer>(
    request: FastifyRequest,
    reply: FastifyReply,
    send: (open: () => AsyncIterable<Buffer>, calling: CallOptions) => Promise<Answer>,
  ): Promise<Answer> {
    let isOpened = false;
    const open = (): AsyncIterable<Buffer> => {
      if (isOpened) throw new Refusal('UNAVAILABLE', 'The upload broke off. Try again.');
      isOpened = true;
      return request.raw.iterator({ destroyOnReturn: false });
    };
    try {
      return await visitorOf(gateway, request).call(
        (calling) => send(open, calling),
        signalOf(gateway, reply),
      );
    } finally {
      // A browser reads no refusal until it has sent the whole body.
      request.raw.resume();
    }
  }

  app.post('/api/upload/data-set', (request, reply) => {
    const given = dataSetUpload.parse(request.query);
    const { requestId, fileId, volume, etag, days } = given;
    const format = formatFor(given);
    const output = Output.create({
      fileId,
      volume,
      etag,
      format: formatMessage(format),
      scratch: etag ? [fileId] : [],
      expireTime: new Date(gateway.service.clock.now() + days * dayMs),
    });
    return forward(request, reply, (open, calling) =>
      disks.writeDataSet(async function* () {
        const data = given.content === 'text' ? recordsFromText(await wholeText(open()), format) : open();
        yield* partsOf({ requestId, output }, data);
      }, calling),
    );
  });

  app.post('/api/upload/tape', (request, reply) => {
    const head = { ...tapeUpload.parse(request.query), replace: false };
    return forward(request, reply, (open, calling) => tapes.putReel(() => partsOf(head, open()), calling));
  });
}
