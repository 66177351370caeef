import { basename } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { formatFrom, openDataSet } from '../../../lib/client/data-sets.ts';
import { ReadOutputRequest } from '../../../lib/contracts/gen/opsframe/power/v1/power.ts';
import { formatJobNumber } from '../../../lib/displays/job-number.ts';
import { partsOfReference } from '../../../lib/members/names.ts';
import { writePdf } from '../../../lib/platform/pdf.ts';
import type { CallOptions } from '../../../lib/platform/rpc/client.ts';
import { textFromRecords } from '../../../lib/records/text-conversion.ts';
import type { Gateway } from '../gateway.ts';
import { signalOf } from './bridge.ts';
import { visitorOf } from './sign-in.ts';

const listing = z.object({
  number: z.coerce.number().int().positive(),
  format: z.enum(['txt', 'pdf', 'pun']),
});

const dataSet = z.object({
  volume: z.string(),
  fileId: z.string(),
  as: z.enum(['text', 'binary']),
  codePage: z.string().default(''),
});

/** Always as a file to save: what a job printed is never shown as a page. */
export function serveDownloads(app: FastifyInstance, gateway: Gateway): void {
  const { power, editor, disks, tapes, unitRecord } = gateway.backends;

  /** Waits for the first part, so that a refusal is still an error and not a file. */
  async function open(
    request: FastifyRequest,
    reply: FastifyReply,
    fileName: string,
    read: (options: CallOptions) => AsyncGenerator<{ data: Buffer }>,
  ): Promise<AsyncGenerator<Buffer>> {
    const { parts, first } = await visitorOf(gateway, request).call(
      async (calling) => {
        const parts = read(calling);
        return { parts, first: await parts.next() };
      },
      signalOf(gateway, reply),
    );
    reply
      .type('application/octet-stream')
      .header('content-disposition', `attachment; filename="${fileName.replace(/[^\w.-]/g, '_')}"`);
    return (async function* () {
      if (!first.done) yield first.value.data;
      for await (const { data } of parts) yield data;
    })();
  }

  app.get('/api/listings/:number.:format', async (request, reply) => {
    const { number, format } = listing.parse(request.params);
    const wanted = ReadOutputRequest.create({ number, punch: format === 'pun' });
    const bytes = await open(request, reply, `job-${formatJobNumber(number)}.${format}`, (calling) =>
      power.readOutput(wanted, calling),
    );
    if (format !== 'pdf') return Readable.from(bytes);

    const pdf = new PassThrough();
    writePdf(bytes, pdf, gateway.service.site.linesPerPage).catch(() => reply.raw.destroy());
    return reply.type('application/pdf').send(pdf);
  });

  app.get('/api/data-sets', async (request, reply) => {
    const { as, codePage, ...name } = dataSet.parse(request.query);
    async function* read(calling: CallOptions): AsyncGenerator<{ data: Buffer }> {
      const opened = await openDataSet(disks, name, calling);
      const format = formatFrom(opened.dataSet.format);
      const converted = { ...format, codePage: codePage || format.codePage };
      for await (const data of as === 'text' ? textFromRecords(opened.data, converted) : opened.data)
        yield { data };
    }
    return Readable.from(await open(request, reply, `${name.fileId}.${as === 'text' ? 'txt' : 'bin'}`, read));
  });

  app.get<{ Params: { serial: string } }>('/api/tapes/:serial', async (request, reply) => {
    const { serial } = request.params;
    return Readable.from(
      await open(request, reply, `${serial}.aws`, (calling) => tapes.getReel({ serial }, calling)),
    );
  });

  app.get('/api/printouts', async (request, reply) => {
    const { file } = z.object({ file: z.string() }).parse(request.query);
    return Readable.from(
      await open(request, reply, basename(file), (calling) => unitRecord.readPrintout({ file }, calling)),
    );
  });

  app.get<{ Params: { '*': string } }>('/api/members/*', async (request, reply) => {
    const { sublibrary, name, type = '' } = partsOfReference(request.params['*']);
    const wanted = { name: { sublibrary, name, type }, revision: 0 };
    return Readable.from(
      await open(request, reply, `${name}.${type}`, (calling) => editor.readMember(wanted, calling)),
    );
  });
}
