apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: beamformer
spec:
  # Gives the pool and the sidecars alike job="beamformer".
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels:
      app.kubernetes.io/name: beamformer
  endpoints:
    - {port: metrics, path: /metrics, interval: 15s}
