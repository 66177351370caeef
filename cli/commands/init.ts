import { chmodSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { directoryEntries } from '../../installation/directories.ts';
import { Home } from '../../installation/home.ts';
import { packageRoot } from '../../installation/package.ts';
import { addSealingKey, adminPasswordSecret, rotateSigningKey } from '../../installation/secrets.ts';
import { authorities } from '../../installation/site-generation/certificates.ts';
import { choicesIn, kustomizationOf } from '../../installation/site-generation/kustomization.ts';
import { writeMounts } from '../../installation/site-generation/mounts.ts';
import { type Plan, planRecord } from '../../installation/site-generation/plan.ts';
import { natsUrl, redisUrl } from '../../lib/platform/config/server-url.ts';
import { Failure } from '../../lib/terminal/failure.ts';
import { type JsonOption, printJson, progress } from '../../lib/terminal/output.ts';

type InitOptions = JsonOption & { newSecrets?: boolean } & Partial<Record<keyof Plan, string>>;

const planFile = 'secrets/plan.json';

function planOf(site: Home, { json: _, newSecrets: __, names, ...options }: InitOptions): Plan {
  const earlier = planRecord.optional().parse(site.readJson(planFile));
  const chosen = choicesIn(site);
  const allNames = [...new Set([...(earlier?.names ?? []), ...(names?.split(',') ?? [])])];
  const given = planRecord.safeParse({ ...earlier, ...chosen, ...options, names: allNames });
  if (!given.success)
    throw new Failure(
      `--${String(given.error.issues[0]?.path[0])} is wrong: ${given.error.issues[0]?.message}.`,
    );

  const plan = given.data;
  const urls = {
    '--redis-url': redisUrl.optional().safeParse(plan.redisUrl),
    '--nats-url': natsUrl.optional().safeParse(plan.natsUrl),
  };
  for (const [flag, { error }] of Object.entries(urls))
    if (error) throw new Failure(`${flag} is wrong: ${error.issues[0]?.message}.`);

  if (chosen.overlay && chosen.overlay !== plan.overlay)
    throw new Failure(
      `${site.path('kustomization.yaml')} uses overlays/${chosen.overlay}. Change that to overlays/${plan.overlay}, and run this again.`,
    );
  return plan;
}

export async function init(directory: string | undefined, options: InitOptions): Promise<void> {
  const given = directory ?? 'site';
  const site = new Home(given);
  const isNew = !existsSync(site.path(planFile));
  const present = directoryEntries(site.root);
  if (
    isNew &&
    present.some((name) => !/^(site\.yaml|kustomization\.yaml|servers-ca\.crt|\.git.*)$/.test(name))
  )
    throw new Failure(`${site.root} holds other files. Name a new or an empty directory.`);
  if (isNew && present.includes('kustomization.yaml') && !options.newSecrets)
    throw new Failure(
      `${site.root} is a site without its secrets folder. Copy that back; or, if the site is not deployed, give --new-secrets.`,
    );
  const plan = planOf(site, options);

  mkdirSync(site.path('secrets'), { recursive: true, mode: 0o700 });
  chmodSync(site.root, 0o700);
  site.readOrCreate('.gitignore', () => 'secrets/\nmounts/\n');
  site.write(planFile, JSON.stringify(plan, null, 2));
  site.readOrCreate('site.yaml', () =>
    readFileSync(join(packageRoot, 'deploy/k8s/base/config/site.yaml'), 'utf8'),
  );
  chmodSync(site.path('site.yaml'), 0o644);
  site.readOrCreate('kustomization.yaml', () => kustomizationOf(site, plan));
  await writeMounts(site, plan);

  const adminPasswordFile = site.path('secrets', adminPasswordSecret);
  progress(
    `${isNew ? 'Made' : 'Updated'} the ${plan.overlay} site in ${site.root}. Keep its secrets folder safe.`,
  );
  progress(`Deploy it with: kubectl apply -k ${given}\nADMIN's first password is in ${adminPasswordFile}`);
  if (options.json) await printJson({ directory: site.root, overlay: plan.overlay, adminPasswordFile });
}

export async function rotate(what: string, directory: string | undefined): Promise<void> {
  if (!['signing-key', 'sealing-key', 'certificates', 'authority'].includes(what))
    throw new Failure(
      `${what} cannot be rotated. Choose signing-key, sealing-key, certificates or authority.`,
    );
  const site = new Home(directory);
  const plan = existsSync(site.path(planFile)) ? planOf(site, {}) : undefined;
  if (what === 'sealing-key' && !plan) return (await import('./secret.ts')).rotateInHome(site);
  if (!plan && (what !== 'signing-key' || site.read('secrets/signing-key.pem') === undefined))
    throw new Failure(
      `${site.root} has no ${what}. Name the directory that \`opsframe init\` made, or set OPSFRAME_HOME.`,
    );

  const isDone = what !== 'signing-key' || rotateSigningKey(site);
  if (what === 'sealing-key') addSealingKey(site);
  if (what === 'authority') await authorities(site, true);
  if (plan) await writeMounts(site, plan, what === 'certificates');

  progress(
    isDone ? `Replaced the ${what}.` : 'Added the next key. Run this again once the services have it.',
  );
  progress(
    plan ? `Put it in force with: kubectl apply -k ${directory}` : 'The services take it up within seconds.',
  );
  if (what === 'sealing-key') progress('Once every security pod has restarted, run: opsframe secret reseal');
}
