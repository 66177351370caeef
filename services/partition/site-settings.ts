// The settings in site.yaml that the partition service reads, beside the common ones.
import { isAbsolute } from 'node:path';
import { z } from 'zod';
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings, size } from '../../lib/settings/shared.ts';
import { atoSettings } from './ato/settings.ts';

export const confineSetting = z.enum(['none', 'others', 'everyone']);

export const siteSettings = {
  // Confined steps are kept from the password files that these two name.
  flows: sharedSettings.flows,
  nodes: sharedSettings.nodes,
  programDirectories: z.array(z.string().refine(isAbsolute, 'expected an absolute path')).default([]),
  /** Classes whose partitions exist only while they have a job: how many at most, and the memory of each. */
  dynamicClasses: z
    .record(
      z.string().regex(/^[A-Z]$/, 'expected one capital letter'),
      z.strictObject({ max: z.int().min(1).max(32), memory: size.optional() }),
    )
    .default({}),
  /** How long an invalid statement waits for an operator's correction before its job is cancelled. */
  correctionWaitMs: z.int().min(0).max(86_400_000).default(300_000),
  ato: atoSettings.prefault({}),
  /** How long running jobs may go on after their partition is told to stop. */
  shutdownGraceMs: z.int().min(0).max(86_400_000).default(10_000),
  /** How long a step that is cancelled or stopped has between SIGTERM and SIGKILL. */
  stopGraceMs: z.int().min(0).max(3_600_000).default(10_000),
  /** The resident memory of the process in which one job's execs and utilities run. */
  builtinMemory: size.refine((bytes) => bytes >= 2 ** 28, 'expected 256M or more').default(2 ** 30),
  /** Programs compare, and keys are sorted, as on a mainframe: small letters, then capitals, then digits. */
  ebcdicOrder: z.boolean().default(false),
  /** Whose steps are confined. The default is `others` in a home that was made with confinement, and else `none`. */
  confine: confineSetting.optional(),
  /** More files and folders that confined steps must not see, such as that of the backups. */
  hiddenPaths: z.array(z.string().regex(/^\/[^\n]+$/, 'expected an absolute path')).default([]),
  /** For a partition that runs as root: the Unix account of each user's steps. `*` stands for all other users. */
  stepAccounts: z.record(z.string().toUpperCase(), z.string().min(1)).default({}),
  partitions: sharedSettings.partitions,
  librarySearch: sharedSettings.librarySearch,
  linesPerPage: sharedSettings.linesPerPage,
  devices: sharedSettings.devices,
  leaseMs: sharedSettings.leaseMs,
};

export type Site = SiteWith<typeof siteSettings>;
