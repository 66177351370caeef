// The settings in site.yaml that the scheduler service reads, beside the common ones.
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  scheduler: sharedSettings.scheduler,
  flows: sharedSettings.flows,
  console: sharedSettings.console,
  web: sharedSettings.web,
};

export type Site = SiteWith<typeof siteSettings>;
