// The settings in site.yaml that the security service reads, beside the common ones.
import { z } from 'zod';
import type { SiteWith } from '../../lib/platform/config/site.ts';

export const siteSettings = {
  tokenLifetimeMs: z.int().min(2000).max(3_600_000).default(300_000),
};

export type Site = SiteWith<typeof siteSettings>;
