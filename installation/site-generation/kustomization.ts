// The site's kustomization is the user's, and is written once. All that follows from init's options is in a component.
import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { stringify } from 'yaml';
import { natsUrl, redisUrl } from '../../lib/platform/config/server-url.ts';
import type { Home } from '../home.ts';
import { packageRoot } from '../package.ts';
import type { Plan } from './plan.ts';

const servers = ['redis', 'sentinel', 'nats'];

export function kustomizationOf(site: Home, plan: Plan): string {
  return stringify({
    apiVersion: 'kustomize.config.k8s.io/v1beta1',
    kind: 'Kustomization',
    namespace: plan.namespace,
    resources: [relative(realpathSync(site.root), join(packageRoot, 'deploy/k8s/overlays', plan.overlay))],
    components: ['mounts'],
    configMapGenerator: [{ name: 'opsframe-site', behavior: 'replace', files: ['site.yaml'] }],
  });
}

/** What the user's kustomization says, which the secrets must fit. */
export function choicesIn(site: Home): { overlay?: string; namespace?: string } {
  const text = site.read('kustomization.yaml')?.replace(/(^|\s)#.*/g, '') ?? '';
  const [overlay, namespace] = [
    /overlays\/(dev|production)\b/.exec(text)?.[1],
    /^namespace: *["']?([\w-]+)/m.exec(text)?.[1],
  ];
  return { ...(overlay && { overlay }), ...(namespace && { namespace }) };
}

function deletion(server: string): object {
  const patch = stringify({ $patch: 'delete', kind: 'any', metadata: { name: 'any' } });
  return { target: { labelSelector: `app.kubernetes.io/name=${server}` }, patch };
}

function imageOf(image: string): object {
  const [, newName, newTag, digest] = /^(.*?)(?::([\w.-]+))?(?:@(.*))?$/.exec(image) ?? [];
  return { name: 'opsframe', newName, ...(digest ? { digest } : { newTag: newTag ?? 'latest' }) };
}

/** An outside server's address is not known to a network policy, so its clients may reach its ports anywhere. */
function outsideServersPolicy({ redisUrl: redis, natsUrl: nats }: Plan): string {
  const urls = [...(redis ? [redisUrl.parse(redis)] : []), ...(nats ? [natsUrl.parse(nats)] : [])];
  const ports = new Set(
    urls.flatMap(({ hosts, isSentinel }) => [
      ...hosts.map(({ port }) => port),
      ...(isSentinel ? [6379, 6380] : []),
    ]),
  );
  return stringify({
    apiVersion: 'networking.k8s.io/v1',
    kind: 'NetworkPolicy',
    metadata: { name: 'opsframe-outside-servers' },
    spec: {
      podSelector: { matchLabels: { 'opsframe/uses-stores': 'true' } },
      policyTypes: ['Egress'],
      egress: [{ ports: [...ports].map((port) => ({ port })) }],
    },
  });
}

/** `mounts` has the files of each pod's Secret. */
export function writeComponent(site: Home, plan: Plan, mounts: Record<string, object>): void {
  const outside = [...(plan.redisUrl ? ['redis', 'sentinel'] : []), ...(plan.natsUrl ? ['nats'] : [])];
  if (outside.length > 0) site.write('mounts/outside-servers.yaml', outsideServersPolicy(plan));

  // Services read a changed Secret again. The servers do not, so a hash in its name restarts them.
  const secretGenerator = Object.entries(mounts).map(([name, files]) => ({
    name: `opsframe-${name}`,
    files: Object.keys(files).map((file) => `${name}/${file}`),
    options: { disableNameSuffixHash: !servers.includes(name) },
  }));
  const component = {
    apiVersion: 'kustomize.config.k8s.io/v1alpha1',
    kind: 'Component',
    secretGenerator,
    images: plan.image && [imageOf(plan.image)],
    ...(outside.length > 0 && { resources: ['outside-servers.yaml'], patches: outside.map(deletion) }),
  };
  site.write('mounts/kustomization.yaml', stringify(component));
}
