// The settings in site.yaml that the console service reads, beside the common ones.
import { z } from 'zod';
import { listenAddress } from '../../lib/platform/config/environment.ts';
import type { SiteWith } from '../../lib/platform/config/site.ts';
import { sharedSettings } from '../../lib/settings/shared.ts';

export const siteSettings = {
  console: z
    .strictObject({
      /** The only URLs that an action can notify, by name. */
      webhooks: z
        .record(
          z.string().regex(/^[\w-]{1,32}$/, 'expected letters, digits and -'),
          z.url({ protocol: /^https?$/ }),
        )
        .default({}),
      syslog: z.strictObject({ udp: listenAddress.optional(), tcp: listenAddress.optional() }).default({}),
    })
    .prefault({}),
  librarySearch: sharedSettings.librarySearch,
  node: sharedSettings.node,
  nodes: sharedSettings.nodes,
  canzlog: sharedSettings.canzlog,
};

export type Site = SiteWith<typeof siteSettings>;
