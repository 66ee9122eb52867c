# A server in the scheduler's own pod, on a Unix socket. Replace the scheduler container with yours.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
images:
  - name: beamformer
    newTag: 1.0.0
