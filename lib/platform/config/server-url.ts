import { unescape as unescaped } from 'node:querystring';
import { z } from 'zod';

/** Where Redis or NATS is: `scheme://user:password@host:port,host:port/path?options`. */
export interface ServerUrl {
  readonly isTls: boolean;
  /** The hosts are Sentinels, and the path names the primary. */
  readonly isSentinel: boolean;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly hosts: { host: string; port: number }[];
  readonly path: string;
  readonly options: URLSearchParams;
}

const defaultPorts = { redis: 6379, sentinel: 26_379, nats: 4222 };

function parse(text: string): ServerUrl | undefined {
  const [, scheme = '', credentials = '', list = '', rest = ''] =
    /^([a-z+]+):\/\/([^/]*@)?([^/?@]+)(.*)$/.exec(text) ?? [];
  const urls = list.split(',').map((host) => URL.parse(`server://${credentials}${host}${rest}`));
  const [first] = urls;
  if (!first || urls.some((url) => !url?.hostname)) return undefined;

  const isSentinel = scheme.endsWith('+sentinel');
  const usual = defaultPorts[isSentinel ? 'sentinel' : scheme.startsWith('redis') ? 'redis' : 'nats'];
  return {
    isTls: /^(rediss|tls)/.test(scheme),
    isSentinel,
    username: unescaped(first.username) || undefined,
    password: unescaped(first.password) || undefined,
    hosts: urls.flatMap((url) =>
      url ? { host: url.hostname.replace(/[[\]]/g, ''), port: Number(url.port) || usual } : [],
    ),
    path: first.pathname.slice(1),
    options: first.searchParams,
  };
}

function setting(schemes: RegExp, example: string, fits: (url: ServerUrl) => boolean): z.ZodType<ServerUrl> {
  return z.string().transform((text, context) => {
    const url = schemes.test(text) ? parse(text) : undefined;
    if (url && fits(url)) return url;
    context.addIssue(`expected ${example}`);
    return z.NEVER;
  });
}

export const redisUrl = setting(
  /^rediss?(\+sentinel)?:/,
  'redis[s]://user:password@host:port, or redis[s]+sentinel://user:password@host:port,host:port/primary',
  ({ isSentinel, hosts, path }) => (isSentinel ? path !== '' : hosts.length === 1 && /^\d*$/.test(path)),
);

export const natsUrl = setting(
  /^(nats|tls):/,
  'nats://user:password@host:port[,host:port][?replicas=1..5], or tls://',
  ({ options }) => /^[1-5]$/.test(options.get('replicas') ?? '1'),
);
