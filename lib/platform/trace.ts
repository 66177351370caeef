import { defaultTextMapSetter, ROOT_CONTEXT } from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';

/**
 * An OpenTelemetry context as its W3C headers. It is passed by hand rather than kept in async storage,
 * because it must outlive a call (in a queue entry, in an outbox) and one batch mixes many traces.
 */
export type Trace = { readonly traceparent: string; readonly tracestate?: string };

const propagator = new W3CTraceContextPropagator();

/** The context that a caller sent, if it is well formed. */
export function readTrace(header: (name: string) => string | undefined): Trace | undefined {
  if (header('traceparent') === undefined) return undefined;

  const getter = { keys: () => propagator.fields(), get: (_: unknown, name: string) => header(name) };
  const headers: Record<string, string> = {};
  propagator.inject(propagator.extract(ROOT_CONTEXT, undefined, getter), headers, defaultTextMapSetter);

  const { traceparent, tracestate } = headers;
  if (traceparent === undefined) return undefined;
  return tracestate ? { traceparent, tracestate } : { traceparent };
}
