// The settings in site.yaml that the editor service reads, beside the common ones.
import { z } from 'zod';
import type { SiteWith } from '../../lib/platform/config/site.ts';

export const siteSettings = {
  /** How long a purged member can be recovered. */
  purgedMemberDays: z.number().min(0).max(3650).default(90),
};

export type Site = SiteWith<typeof siteSettings>;
