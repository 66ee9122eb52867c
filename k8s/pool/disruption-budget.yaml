apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: beamformer
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: beamformer
