import { parseAllDocuments } from 'yaml';
import { run } from '../harness/index.ts';

export async function render(directory: string) {
  const { status, stdout, stderr } = await run('kubectl', ['kustomize', directory]);
  if (status !== 0 || stderr) throw new Error(`kubectl kustomize, of 1.27 or later, said: ${stderr}`);
  const objects = parseAllDocuments(stdout).map((document) => document.toJS());
  // kustomize wraps base64, which the API server accepts and the schema does not.
  for (const { data } of ofKind(objects, 'Secret'))
    for (const key of Object.keys(data)) data[key] = data[key].replaceAll('\n', '');
  return objects;
}

export const ofKind = (objects, ...kinds) => objects.filter(({ kind }) => kinds.includes(kind));
export const workloadsOf = (objects) => ofKind(objects, 'Deployment', 'StatefulSet', 'CronJob');
export const templateOf = ({ spec }) => spec.template ?? spec.jobTemplate.spec.template;

export function selects({ matchLabels = {}, matchExpressions = [] }, labels): boolean {
  return (
    Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
    matchExpressions.every(
      ({ key, operator, values }) => values.includes(labels[key]) === { In: true, NotIn: false }[operator],
    )
  );
}

/** Between two pods of the namespace, by Kubernetes' rules: the one's egress and the other's ingress must both allow it. */
export function allows(objects, from, to, port: number): boolean {
  const passes = (direction, own, other) => {
    const policies = ofKind(objects, 'NetworkPolicy').filter(
      ({ spec }) => spec.policyTypes.includes(direction) && selects(spec.podSelector, own),
    );
    const rules = policies.flatMap(({ spec }) => spec[direction.toLowerCase()] ?? []);
    const names = (rule) =>
      (rule.to ?? rule.from)?.some(
        (peer) => !peer.namespaceSelector && peer.podSelector && selects(peer.podSelector, other),
      ) ?? true;
    return (
      policies.length === 0 ||
      rules.some((rule) => names(rule) && (rule.ports?.some((each) => each.port === port) ?? true))
    );
  };
  return passes('Egress', from, to) && passes('Ingress', to, from);
}
