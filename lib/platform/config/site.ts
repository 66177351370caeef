import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { deviceSettings } from '../../records/settings.ts';
import { sizeOf } from '../../request/options.ts';
import { schedulerSettings } from '../../request/settings.ts';
import { decodeText } from '../../text/decode.ts';
import { parseYaml } from '../../text/yaml.ts';
import { messageOf, Refusal } from '../refusal.ts';
import { atoSettings } from './ato.ts';
import { addressList, listenAddress } from './environment.ts';

const mebibyte = 1024 * 1024;

const upperCase = z.union([z.string(), z.number()]).transform((value) => String(value).trim().toUpperCase());

/** Bytes, or a form such as 64M. */
const size = z.preprocess(
  (value) => (typeof value === 'string' ? (sizeOf(value) ?? value) : value),
  z.int().min(0),
);

export const systemName = upperCase.pipe(
  z.string().regex(/^[A-Z0-9$#@_-]{1,8}$/, 'expected 1 to 8 letters or digits'),
);

const partitionDefinition = z.strictObject({
  name: upperCase.pipe(z.string().regex(/^[A-Z][A-Z0-9]$/, 'expected two characters, such as BG or F6')),
  classes: upperCase.pipe(z.string().regex(/^[A-Z0-9]{1,4}$/, 'expected one to four classes, such as A6')),
});

export const partitionList = z
  .array(partitionDefinition)
  .min(1)
  .max(256)
  .refine((list) => new Set(list.map(({ name }) => name)).size === list.length, 'a name is used twice');

const defaultPartitions = [
  { name: 'BG', classes: 'A0' },
  { name: 'F2', classes: 'A2' },
  { name: 'F3', classes: 'A3' },
  { name: 'F4', classes: 'A4' },
  { name: 'F5', classes: 'A5' },
];

function isZone(zone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
    return true;
  } catch {
    return false;
  }
}

const siteSchema = z.strictObject({
  system: systemName.default('SYSA'),
  /** The zone of dates and times on the console and in listings. */
  zone: z.string().refine(isZone, 'expected an IANA zone, such as Europe/Berlin').default('UTC'),
  partitions: partitionList.default(defaultPartitions),
  programDirectories: z.array(z.string().refine(isAbsolute, 'expected an absolute path')).default([]),
  /** Classes whose partitions exist only while they have a job: how many at most, and the memory of each. */
  dynamicClasses: z
    .record(
      z.string().regex(/^[A-Z]$/, 'expected one capital letter'),
      z.strictObject({ max: z.int().min(1).max(32), memory: size.optional() }),
    )
    .default({}),
  /** The sublibraries that every job searches, after those of its LIBDEF statements. */
  librarySearch: z.array(upperCase).max(32).default([]),
  linesPerPage: z.int().min(1).max(1000).default(60),
  /** How long an invalid statement waits for an operator's correction before its job is cancelled. */
  correctionWaitMs: z.int().min(0).max(86_400_000).default(300_000),
  /** A 3270 terminal at which no key is pressed for so long is disconnected. */
  terminalIdleMs: z.int().min(1000).max(86_400_000).default(3_600_000),
  /** That of the 3270 terminals' emulators. */
  terminalCodePage: z.coerce
    .string()
    .regex(/^(0?37|273|285|297|500|1047|1140|1141)$/, 'expected 37, 273, 285, 297, 500, 1047, 1140 or 1141')
    .default('37'),
  /** The spool warns at four fifths of this, and then refuses new jobs. */
  spoolBytesMax: size.default(16 * 1024 * mebibyte),
  /** How long output stays, unless its JECL says otherwise. Without it, until it is deleted. */
  retentionDays: z.number().positive().max(36_500).optional(),
  /** How long a purged member can be recovered. */
  purgedMemberDays: z.number().min(0).max(3650).default(90),
  /** The system that each SYSID stands for. Default: 1 is this one. */
  sysids: z.record(z.string().regex(/^[1-9]$/, 'expected a digit from 1 to 9'), systemName).optional(),
  /** This installation's name among others. Default: the system's. */
  node: systemName.optional(),
  /** The installations that the transmit queue can reach, each with an API key that it issued. */
  nodes: z
    .record(
      z.string().regex(/^[A-Z0-9$#@_-]{1,8}$/, 'expected 1 to 8 capital letters or digits'),
      z.strictObject({
        security: addressList,
        power: addressList,
        /** For actions that notify the node. */
        console: addressList.optional(),
        apiKeyFile: z.string().refine(isAbsolute, 'expected an absolute path'),
        /** The node's authority, if it speaks TLS. */
        caFile: z.string().refine(isAbsolute, 'expected an absolute path').optional(),
      }),
    )
    .default({}),
  console: z
    .strictObject({
      /** The only URLs that an action can notify, by name. */
      webhooks: z
        .record(
          z.string().regex(/^[\w-]{1,32}$/, 'expected letters, digits and -'),
          z.url({ protocol: /^https?$/ }),
        )
        .default({}),
      syslog: z.strictObject({ udp: listenAddress.optional(), tcp: listenAddress.optional() }).default({}),
    })
    .prefault({}),
  /** NATS users for outside programs, each with the subjects that it may read. */
  subscribers: z
    .record(
      z.string().regex(/^[a-z][a-z0-9-]{0,31}$/, 'expected up to 32 small letters, digits and -'),
      z
        .array(
          z
            .string()
            .regex(
              /^opsframe(\.>|\.(console|power|scheduler|editor|devices|security)(\.([\w%-]+|\*))*\.([\w%-]+|>))$/,
              'expected a subject of events that ends in a word or >, such as opsframe.power.rdr.>',
            ),
        )
        .min(1),
    )
    .default({}),
  web: z
    .strictObject({
      /** The web console's address as browsers know it, if a proxy stands before it. */
      url: z.url({ protocol: /^https?$/ }).optional(),
      /** Those whose X-Forwarded-For is believed. */
      proxies: z
        .array(z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()], 'expected an address or a CIDR range'))
        .default([]),
    })
    .prefault({}),
  telemetry: z
    .strictObject({
      otlpEndpoint: z.url({ protocol: /^https?$/ }).optional(),
      /** Under `opsframe up`, the services serve metrics on loopback from this port on. */
      firstMetricsPort: z.int().min(1).max(65_500).optional(),
    })
    .default({}),
  ato: atoSettings.prefault({}),
  scheduler: schedulerSettings.prefault({}),
  devices: deviceSettings.prefault({}),
  /** How long a partition process may be out of touch before its jobs are interrupted. */
  leaseMs: z.int().min(1000).max(3_600_000).default(15_000),
  /** How long running jobs may go on after their partition is told to stop. */
  shutdownGraceMs: z.int().min(0).max(86_400_000).default(10_000),
  tokenLifetimeMs: z.int().min(2000).max(3_600_000).default(300_000),
  canzlog: z
    .strictObject({
      /** As the INITPARM of NetView's subsystem. */
      dataSpace: upperCase
        .pipe(
          z
            .string()
            .regex(
              /^((TINY|FULL)DS(, ?(STATIC|DYNAMIC))?|(STATIC|DYNAMIC)(, ?(TINY|FULL)DS)?)$/,
              'expected TINYDS or FULLDS, STATIC or DYNAMIC, or one of each with a comma',
            ),
        )
        .default('FULLDS,STATIC'),
      plotBytes: size
        .pipe(
          z
            .int()
            .min(4096)
            .max(1024 * mebibyte),
        )
        .default(8 * mebibyte),
      /** How long a message may wait to be archived, unless half a plot has gathered. */
      archiveEveryMs: z.int().min(100).max(86_400_000).default(300_000),
      archiveDays: z.number().positive().max(36_500).default(400),
      archiveBytesMax: size.pipe(z.int().min(1)).default(16 * 1024 * mebibyte),
      /** `{traceId}` stands for the trace. */
      traceUrl: z.string().includes('{traceId}', 'expected a URL with {traceId} in it').optional(),
    })
    .prefault({}),
  /** The size at which each stream of events drops its oldest records. */
  eventBytesMax: z
    .int()
    .min(mebibyte)
    .default(512 * mebibyte),
});

export type Site = z.infer<typeof siteSchema>;

/** Throws a refusal with `file:line:column: message` for each fault. */
export function parseSite(text: string, file: string): Site {
  return parseYaml(text, file, siteSchema, 'docs/configuration.md');
}

/** Without a file, the default site. */
export function loadSite(file: string | undefined): Site {
  if (!file) return siteSchema.parse({});

  let text: string;
  try {
    text = decodeText(readFileSync(file)).text;
  } catch (error) {
    throw new Refusal('FAILED_PRECONDITION', `The site file ${file} cannot be read: ${messageOf(error)}`);
  }
  return parseSite(text, file);
}
