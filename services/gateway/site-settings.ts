// The settings in site.yaml that the gateway service reads, beside the common ones.
import { z } from 'zod';
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  /** A 3270 terminal at which no key is pressed for so long is disconnected. */
  terminalIdleMs: z.int().min(1000).max(86_400_000).default(3_600_000),
  /** That of the 3270 terminals' emulators. */
  terminalCodePage: z.coerce
    .string()
    .regex(/^(0?37|273|285|297|500|1047|1140|1141)$/, 'expected 37, 273, 285, 297, 500, 1047, 1140 or 1141')
    .default('37'),
  web: sharedSettings.web,
  linesPerPage: sharedSettings.linesPerPage,
};

export type Site = SiteWith<typeof siteSettings>;
