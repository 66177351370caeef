// The settings in site.yaml that the canzlog service reads, beside the common ones.
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  canzlog: sharedSettings.canzlog,
};

export type Site = SiteWith<typeof siteSettings>;
