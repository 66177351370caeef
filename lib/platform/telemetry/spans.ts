/** Spans, for the few things that are worth one. Until `exportSpans` is called there are none, and the SDK is not loaded. */
import type { Attributes } from '@opentelemetry/api';
import type { Trace } from '../trace.ts';

export interface Span {
  readonly trace: Trace;
  /** `fault` marks it as failed. Like the attributes, it must hold no user's text but names. */
  end(attributes?: Attributes, fault?: string): void;
}

export type StartSpan = (
  name: string,
  parent: Trace | undefined,
  attributes: Attributes,
  startedAt?: number,
) => Span;

let start: StartSpan | undefined;

export function startSpan(...given: Parameters<StartSpan>): Span | undefined {
  return start?.(...given);
}

/** Sends spans to an OTLP/HTTP endpoint. Returns how to send the last of them. */
export async function exportSpans(service: string, endpoint: string): Promise<() => Promise<void>> {
  const exporting = (await import('./otlp.ts')).startExport(service, endpoint);
  start = exporting.start;
  return exporting.close;
}
