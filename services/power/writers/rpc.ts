/** Writers in the contract's terms: their calls and their events. */

import {
  WriterEvent,
  WriterEventType,
  type Writer as WriterMessage,
  type WriterServiceService,
  WriterState,
} from '../../../lib/contracts/gen/opsframe/power/v1/writers.ts';
import { powerSubject } from '../../../lib/contracts/subjects.ts';
import { mayAccess } from '../../../lib/platform/auth/principal.ts';
import type { Outgoing } from '../../../lib/platform/bus/publisher.ts';
import type { Call, Handlers } from '../../../lib/platform/rpc/handlers.ts';
import type { OutboxRow } from '../../../lib/platform/store/relay.ts';
import type { Task, Writer, WriterEventRow } from '../store/writer-records.ts';
import { confirmForms, restartWriter, startWriter, stopWriter } from './orders.ts';
import { type Asker, needsForms, type Writers } from './writers.ts';

function stateOf(writer: Writer): WriterState {
  if (!writer.task) return WriterState.IDLE;
  if (needsForms(writer)) return WriterState.NEEDS_FORMS;
  return writer.fault ? WriterState.NEEDS_INTERVENTION : WriterState.WRITING;
}

function entryMessage({ entry, copy, position }: Task): WriterMessage['entry'] {
  const { number, name, segment, form = '' } = entry;
  return { number, name, segment, form, copy, page: position.pages, lines: position.lines };
}

function writerMessage(writer: Writer, maySeeJob: boolean): WriterMessage {
  const { address, queue, classes, separators, pdf, form, task, fault, stop } = writer;
  return {
    address,
    punch: queue === 'PUN',
    classes,
    separators,
    pdf,
    form,
    state: stateOf(writer),
    entry: task && maySeeJob ? entryMessage(task) : undefined,
    fault: maySeeJob ? (fault ?? '') : '',
    stopping: stop !== undefined,
  };
}

export function outgoingWriterEvent({ id, row }: OutboxRow<WriterEventRow>): Outgoing {
  const event: WriterEvent = {
    id,
    type: WriterEventType[row.type],
    time: new Date(row.at),
    writer: writerMessage(row.writer, true),
    file: row.file ?? '',
    actor: row.actor ?? '',
  };
  return { id, subject: powerSubject('writer', row.type), data: WriterEvent.encode(event).finish() };
}

export function writerHandlers(writers: Writers): Handlers<typeof WriterServiceService> {
  const ordering =
    <Request>(order: (writers: Writers, asker: Asker, request: Request) => Promise<void>) =>
    async (request: Request & { requestId: string }, { principal }: Call): Promise<object> => {
      await order(writers, { principal, requestId: request.requestId }, request);
      return {};
    };

  return {
    listWriters: async (_request, { principal }) => ({
      writers: (await writers.list()).map((writer) =>
        writerMessage(writer, mayAccess(principal, writer.task?.entry.owner ?? '')),
      ),
    }),
    startWriter: ordering(startWriter),
    stopWriter: ordering(stopWriter),
    confirmForms: ordering(confirmForms),
    restartWriter: ordering(restartWriter),
  };
}
