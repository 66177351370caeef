// The built page and its files, which scripts/build-web.js has named by their content and compressed.
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { FastifyInstance } from 'fastify';
import { Refusal } from '../../../lib/platform/refusal.ts';
import { pagePolicy } from './guards.ts';

const folder = new URL('../../../web/', import.meta.url);
const types: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export function serveAssets(app: FastifyInstance): void {
  const files = new Map(readdirSync(folder).map((name) => [name, readFileSync(new URL(name, folder))]));

  app.get<{ Params: { name: string } }>('/assets/:name', ({ params: { name }, headers }, reply) => {
    const type = types[extname(name)];
    if (!type || !files.has(name))
      throw new Refusal('NOT_FOUND', 'There is no such file. Load the page again.');
    const isZipped = /\bgzip\b/.test(String(headers['accept-encoding']));
    if (isZipped) reply.header('content-encoding', 'gzip');
    reply.headers({
      'content-type': type,
      vary: 'accept-encoding',
      'cache-control': 'public, max-age=31536000, immutable',
    });
    return files.get(isZipped ? `${name}.gz` : name);
  });

  // Every view has a URL, and the page itself finds the view.
  app.get('/*', (_request, reply) => {
    const nonce = randomBytes(16).toString('base64');
    reply.headers({
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': pagePolicy(nonce),
    });
    return String(files.get('index.html')).replace('{nonce}', nonce);
  });
}
