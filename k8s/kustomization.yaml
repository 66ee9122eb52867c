# The pool. sidecar/ and monitoring/ are applied on their own; see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - pool/deployment.yaml
  - pool/service.yaml
  - pool/disruption-budget.yaml
  - pool/autoscaler.yaml
  - pool/network-policy.yaml
images:
  - name: beamformer
    newTag: 1.0.0
