# One of everything, in plain text: for a cluster of your own, such as kind or k3s.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../base]
configMapGenerator:
  - name: opsframe-environment
    behavior: merge
    literals: [OPSFRAME_ALLOW_PLAINTEXT=true]
patches:
  # So that it fits a node with two cores.
  - target: { kind: Deployment|StatefulSet }
    patch: '[{ "op": "replace", "path": "/spec/template/spec/containers/0/resources/requests/cpu", "value": "25m" }]'
