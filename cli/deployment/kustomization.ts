import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { stringify } from 'yaml';
import { natsUrl, redisUrl } from '../../lib/platform/config/server-url.ts';
import type { Home } from '../installation/home.ts';
import { packageRoot } from '../package.ts';
import type { Plan } from './plan.ts';

function deletion(server: string): object {
  const patch = stringify({ $patch: 'delete', kind: 'any', metadata: { name: 'any' } });
  return { target: { labelSelector: `app.kubernetes.io/name=${server}` }, patch };
}

function imageOf(image: string): object {
  const [, newName, newTag, digest] = /^(.*?)(?::([\w.-]+))?(?:@(.*))?$/.exec(image) ?? [];
  return { name: 'opsframe', newName, ...(digest ? { digest } : { newTag: newTag ?? 'latest' }) };
}

/** An outside server's address is not known to a network policy, so its clients may reach its ports anywhere. */
export function outsideServersPolicy({ redisUrl: redis, natsUrl: nats }: Plan): string | undefined {
  const urls = [...(redis ? [redisUrl.parse(redis)] : []), ...(nats ? [natsUrl.parse(nats)] : [])];
  if (urls.length === 0) return undefined;
  const ports = new Set(
    urls.flatMap(({ hosts, isSentinel }) => [
      ...hosts.map(({ port }) => port),
      ...(isSentinel ? [6379] : []),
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

export function kustomizationOf(site: Home, plan: Plan): string {
  const overlay = relative(realpathSync(site.root), join(packageRoot, 'deploy/k8s/overlays', plan.overlay));
  const outside = [...(plan.redisUrl ? ['redis', 'sentinel'] : []), ...(plan.natsUrl ? ['nats'] : [])];
  return stringify({
    apiVersion: 'kustomize.config.k8s.io/v1beta1',
    kind: 'Kustomization',
    namespace: 'opsframe',
    resources: [overlay, 'mounts', ...(outside.length > 0 ? ['outside-servers.yaml'] : [])],
    configMapGenerator: [{ name: 'opsframe-site', behavior: 'replace', files: ['site.yaml'] }],
    images: plan.image && [imageOf(plan.image)],
    patches: outside.length > 0 ? outside.map(deletion) : undefined,
  });
}
