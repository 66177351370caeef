// The services' own RPCs, typed from their contracts.
import type { WebCalls } from '../../lib/contracts/web-calls.ts';
import type { CanzlogService } from '../gen/opsframe/canzlog/v1/canzlog.ts';
import type { AutomationService } from '../gen/opsframe/console/v1/automation.ts';
import type { ConsoleService } from '../gen/opsframe/console/v1/console.ts';
import type { DiskService } from '../gen/opsframe/devices/v1/disks.ts';
import type { TapeService } from '../gen/opsframe/devices/v1/tapes.ts';
import type { UnitRecordService } from '../gen/opsframe/devices/v1/unit_record.ts';
import type { UnitService } from '../gen/opsframe/devices/v1/units.ts';
import type { EditorService } from '../gen/opsframe/editor/v1/editor.ts';
import type { HistoryService } from '../gen/opsframe/editor/v1/history.ts';
import type { MailService } from '../gen/opsframe/editor/v1/mail.ts';
import type { SessionService } from '../gen/opsframe/editor/v1/session.ts';
import type { FlowService } from '../gen/opsframe/flow/v1/flow.ts';
import type { AdmissionService } from '../gen/opsframe/power/v1/admission.ts';
import type { FailureService } from '../gen/opsframe/power/v1/failures.ts';
import type { OperationsService } from '../gen/opsframe/power/v1/operations.ts';
import type { PowerService } from '../gen/opsframe/power/v1/power.ts';
import type { WriterService } from '../gen/opsframe/power/v1/writers.ts';
import type { SchedulerService } from '../gen/opsframe/scheduler/v1/scheduler.ts';
import type { SecretService } from '../gen/opsframe/security/v1/secrets.ts';
import type { SecurityService } from '../gen/opsframe/security/v1/security.ts';
import { post, stream } from './transport.ts';

export type Given<T> = T extends Date | Uint8Array
  ? T
  : T extends (infer Item)[]
    ? Given<Item>[]
    : T extends object
      ? { [K in keyof T]?: Given<T[K]> }
      : T;

type Unary<S> = {
  [K in keyof S as S[K] extends (request: never) => Promise<unknown> ? K : never]: S[K] extends (
    request: infer R,
  ) => infer A
    ? (request?: Given<R>) => A
    : never;
};

type Streams<S> = {
  [K in keyof S as S[K] extends (request: never) => AsyncIterable<unknown> ? K : never]: S[K] extends (
    request: infer R,
  ) => infer A
    ? (request: Given<R>, signal?: AbortSignal, onOpen?: () => void) => A
    : never;
};

type Web = {
  [K in keyof WebCalls]: (
    request: Omit<Parameters<WebCalls[K]>[0], 'requestId'>,
  ) => Promise<ReturnType<WebCalls[K]>>;
};

function stubs<T extends object>(service: string, call: (path: string, ...given: never[]) => unknown): T {
  // Any name is a method: the type says which there are, and the gateway refuses the rest.
  return new Proxy({} as T, {
    get:
      (_, method) =>
      (...given: never[]) =>
        call(`${service}/${String(method)}`, ...given),
  });
}

export const api = {
  web: stubs<Web>('web', post),
  automation: stubs<Unary<AutomationService>>('automation', post),
  canzlog: stubs<Unary<CanzlogService>>('canzlog', post),
  console: stubs<Unary<ConsoleService>>('console', post),
  disks: stubs<Unary<DiskService>>('disks', post),
  editor: stubs<Unary<EditorService>>('editor', post),
  failures: stubs<Unary<FailureService>>('failures', post),
  flows: stubs<Unary<FlowService>>('flows', post),
  admission: stubs<Unary<AdmissionService>>('admission', post),
  secrets: stubs<Unary<SecretService>>('secrets', post),
  history: stubs<Unary<HistoryService>>('history', post),
  mail: stubs<Unary<MailService>>('mail', post),
  operations: stubs<Unary<OperationsService>>('operations', post),
  power: stubs<Unary<PowerService>>('power', post),
  scheduler: stubs<Unary<SchedulerService>>('scheduler', post),
  security: stubs<Unary<SecurityService>>('security', post),
  sessions: stubs<Unary<SessionService>>('sessions', post),
  tapes: stubs<Unary<TapeService>>('tapes', post),
  unitRecord: stubs<Unary<UnitRecordService>>('unitRecord', post),
  units: stubs<Unary<UnitService>>('units', post),
  writers: stubs<Unary<WriterService>>('writers', post),
};

export const streams = {
  canzlog: stubs<Streams<CanzlogService>>('canzlog', stream),
  editor: stubs<Streams<EditorService>>('editor', stream),
  history: stubs<Streams<HistoryService>>('history', stream),
  power: stubs<Streams<PowerService>>('power', stream),
};

export async function textOf(parts: AsyncIterable<{ data: Uint8Array }>): Promise<string> {
  const decoder = new TextDecoder();
  let text = '';
  for await (const { data } of parts) text += decoder.decode(data, { stream: true });
  return text;
}

const pagesMax = 50;

/** Reads pages until it has `count`. A filtered page may be short, or empty, before the end. */
export async function paged<Page extends { nextPageToken: string }, Item>(
  count: number,
  read: (page: { pageSize: number; pageToken: string }) => Promise<Page>,
  itemsOf: (page: Page) => Item[],
): Promise<{ items: Item[]; hasMore: boolean }> {
  const items: Item[] = [];
  let pageToken = '';
  for (let pages = 0; pages === 0 || (pageToken && items.length < count && pages < pagesMax); pages++) {
    const page = await read({ pageSize: Math.min(count, 1000), pageToken });
    items.push(...itemsOf(page));
    pageToken = page.nextPageToken;
  }
  return { items: items.slice(0, count), hasMore: pageToken !== '' || items.length > count };
}
