apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: beamformer
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: beamformer}
  minReplicas: 2
  maxReplicas: 16
  metrics:
    # At half load, one of two pods can take over the other's cells.
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 40}
  behavior:
    # Each pod that goes makes its streams move, so shrink slowly.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
