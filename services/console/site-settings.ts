// The settings in site.yaml that the console service reads, beside the common ones.
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  console: sharedSettings.console,
  librarySearch: sharedSettings.librarySearch,
  node: sharedSettings.node,
  nodes: sharedSettings.nodes,
  canzlog: sharedSettings.canzlog,
};

export type Site = SiteWith<typeof siteSettings>;
