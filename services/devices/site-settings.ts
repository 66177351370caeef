// The settings in site.yaml that the devices service reads, beside the common ones.
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  devices: sharedSettings.devices,
  leaseMs: sharedSettings.leaseMs,
};

export type Site = SiteWith<typeof siteSettings>;
