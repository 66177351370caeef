// The whole of site.yaml: the settings that each service declares, and those of the installation itself.
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { commonSettings } from '../lib/platform/config/site.ts';
import { messageOf, Refusal } from '../lib/platform/refusal.ts';
import { decodeText } from '../lib/text/decode.ts';
import { parseYaml } from '../lib/text/yaml.ts';
import { siteSettings as canzlogSettings } from '../services/canzlog/site-settings.ts';
import { siteSettings as consoleSettings } from '../services/console/site-settings.ts';
import { siteSettings as devicesSettings } from '../services/devices/site-settings.ts';
import { siteSettings as editorSettings } from '../services/editor/site-settings.ts';
import { siteSettings as gatewaySettings } from '../services/gateway/site-settings.ts';
import { siteSettings as partitionSettings } from '../services/partition/site-settings.ts';
import { siteSettings as powerSettings } from '../services/power/site-settings.ts';
import { siteSettings as schedulerSettings } from '../services/scheduler/site-settings.ts';
import { siteSettings as securitySettings } from '../services/security/site-settings.ts';

const siteSchema = z.strictObject({
  ...commonSettings,
  ...canzlogSettings,
  ...consoleSettings,
  ...devicesSettings,
  ...editorSettings,
  ...gatewaySettings,
  ...partitionSettings,
  ...powerSettings,
  ...schedulerSettings,
  ...securitySettings,
  /** NATS users for outside programs, each with the subjects that it may read. */
  subscribers: z
    .record(
      z.string().regex(/^[a-z][a-z0-9-]{0,31}$/, 'expected up to 32 small letters, digits and -'),
      z
        .array(
          z
            .string()
            .regex(
              /^opsframe(\.>|\.(console|power|scheduler|flow|editor|devices|security)(\.([\w%-]+|\*))*\.([\w%-]+|>))$/,
              'expected a subject of events that ends in a word or >, such as opsframe.power.rdr.>',
            ),
        )
        .min(1),
    )
    .default({}),
});

export type Site = z.infer<typeof siteSchema>;

/** Throws a refusal with `file:line:column: message` for each fault. */
export function parseSite(text: string, file: string): Site {
  return parseYaml(text, file, siteSchema, 'docs/configuration.md');
}

/** Without a file, the default site. */
export function loadSite(file: string | undefined): Site {
  if (!file) return siteSchema.parse({});

  let text: string;
  try {
    text = decodeText(readFileSync(file)).text;
  } catch (error) {
    throw new Refusal('FAILED_PRECONDITION', `The site file ${file} cannot be read: ${messageOf(error)}`);
  }
  return parseSite(text, file);
}
