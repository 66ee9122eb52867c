apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: beamformer
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: beamformer
  # No egress rule: the server calls nobody.
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              beamformer-client: "true"
      ports:
        - {port: 50051, protocol: TCP}
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - {port: 9464, protocol: TCP}
