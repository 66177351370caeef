// The settings in site.yaml that the power service reads, beside the common ones.
import { z } from 'zod';
import { mebibyte, type SiteWith, systemName } from '../../lib/platform/config/site.ts';
import { sharedSettings, size } from '../../lib/settings/shared.ts';

export const siteSettings = {
  /** The spool warns at four fifths of this, and then refuses new jobs. */
  spoolBytesMax: size.default(16 * 1024 * mebibyte),
  /** How long output stays, unless its JECL says otherwise. Without it, until it is deleted. */
  retentionDays: z.number().positive().max(36_500).optional(),
  /** The system that each SYSID stands for. Default: 1 is this one. */
  sysids: z.record(z.string().regex(/^[1-9]$/, 'expected a digit from 1 to 9'), systemName).optional(),
  partitions: sharedSettings.partitions,
  linesPerPage: sharedSettings.linesPerPage,
  node: sharedSettings.node,
  nodes: sharedSettings.nodes,
  scheduler: sharedSettings.scheduler,
  leaseMs: sharedSettings.leaseMs,
};

export type Site = SiteWith<typeof siteSettings>;
