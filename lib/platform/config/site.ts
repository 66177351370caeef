// The settings in site.yaml that every service reads. Each service declares the rest in its site-settings.ts.
import { z } from 'zod';

export const mebibyte = 1024 * 1024;

export const upperCase = z
  .union([z.string(), z.number()])
  .transform((value) => String(value).trim().toUpperCase());

export const systemName = upperCase.pipe(
  z.string().regex(/^[A-Z0-9$#@_-]{1,8}$/, 'expected 1 to 8 letters or digits'),
);

function isZone(zone: string): boolean {
  try {
    new Intl.DateTimeFormat('en', { timeZone: zone });
    return true;
  } catch {
    return false;
  }
}

export const commonSettings = {
  system: systemName.default('SYSA'),
  /** The zone of dates and times on the console and in listings. */
  zone: z.string().refine(isZone, 'expected an IANA zone, such as Europe/Berlin').default('UTC'),
  telemetry: z
    .strictObject({
      otlpEndpoint: z.url({ protocol: /^https?$/ }).optional(),
      /** Under `opsframe up`, the services serve metrics on loopback from this port on. */
      firstMetricsPort: z.int().min(1).max(65_500).optional(),
    })
    .default({}),
  /** The size at which each stream of events drops its oldest records. */
  eventBytesMax: z
    .int()
    .min(mebibyte)
    .default(512 * mebibyte),
};

/** The values of a service's own settings, together with the common ones. */
export type SiteWith<Settings extends z.ZodRawShape> = z.infer<z.ZodObject<typeof commonSettings & Settings>>;

export type CommonSite = z.infer<z.ZodObject<typeof commonSettings>>;

/** Reads the site file as it is now. It refuses a fault in any setting, whichever service owns it. */
export type SiteReader<Site extends CommonSite> = () => Site;
