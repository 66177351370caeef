// The settings in site.yaml that two or more services read. A service lists those it uses in its site-settings.ts.

import { isAbsolute } from 'node:path';
import { z } from 'zod';
import { addressList, listenAddress } from '../platform/config/environment.ts';
import { mebibyte, systemName, upperCase } from '../platform/config/site.ts';
import { deviceSettings } from '../records/settings.ts';
import { sizeOf } from '../request/options.ts';
import { schedulerSettings } from '../request/settings.ts';
import { flowSettings } from './flows.ts';

/** Bytes, or a form such as 64M. */
export const size = z.preprocess(
  (value) => (typeof value === 'string' ? (sizeOf(value) ?? value) : value),
  z.int().min(0),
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

export const sharedSettings = {
  partitions: partitionList.default(defaultPartitions),
  /** The sublibraries that every job searches, after those of its LIBDEF statements. */
  librarySearch: z.array(upperCase).max(32).default([]),
  linesPerPage: z.int().min(1).max(1000).default(60),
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
  scheduler: schedulerSettings.prefault({}),
  flows: flowSettings.prefault({}),
  console: z
    .strictObject({
      /** The only URLs that an action or a flow can notify, by name. */
      webhooks: z
        .record(
          z.string().regex(/^[\w-]{1,32}$/, 'expected letters, digits and -'),
          z.url({ protocol: /^https?$/ }),
        )
        .default({}),
      syslog: z.strictObject({ udp: listenAddress.optional(), tcp: listenAddress.optional() }).default({}),
    })
    .prefault({}),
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
  devices: deviceSettings.prefault({}),
  /** How long a partition process may be out of touch before its jobs are interrupted. */
  leaseMs: z.int().min(1000).max(3_600_000).default(15_000),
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
};

export type SharedSettings = z.infer<z.ZodObject<typeof sharedSettings>>;
