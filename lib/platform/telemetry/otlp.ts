import { hostname } from 'node:os';
import {
  defaultTextMapGetter,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { StartSpan } from './spans.ts';

/** The SDK takes its sampler, batching and headers from the standard OTEL_ variables. */
export function startExport(service: string, endpoint: string): { start: StartSpan; close(): Promise<void> } {
  const exporter = new OTLPTraceExporter({ url: `${endpoint.replace(/\/$/, '')}/v1/traces` });
  const provider = new BasicTracerProvider({
    resource: resourceFromAttributes({
      'service.name': `opsframe-${service}`,
      'service.instance.id': `${hostname()}:${process.pid}`,
    }),
    spanProcessors: [new BatchSpanProcessor(exporter)],
  });
  const tracer = provider.getTracer('opsframe');
  const propagator = new W3CTraceContextPropagator();

  const start: StartSpan = (name, parent, attributes, startedAt) => {
    const context = propagator.extract(ROOT_CONTEXT, parent ?? {}, defaultTextMapGetter);
    const span = tracer.startSpan(
      name,
      { attributes, startTime: startedAt === undefined ? undefined : new Date(startedAt) },
      context,
    );
    const headers = { traceparent: '' };
    propagator.inject(trace.setSpan(context, span), headers, defaultTextMapSetter);
    return {
      trace: headers,
      end(more = {}, fault = '') {
        if (fault) span.setStatus({ code: SpanStatusCode.ERROR, message: fault });
        span.setAttributes(more).end();
      },
    };
  };
  return { start, close: () => provider.shutdown().catch(() => undefined) };
}
