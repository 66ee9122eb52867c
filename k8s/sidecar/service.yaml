# Only for the ServiceMonitor to find.
apiVersion: v1
kind: Service
metadata:
  name: beamformer-sidecar
  labels:
    app.kubernetes.io/name: beamformer
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: scheduler
  ports:
    # By number: older clusters do not look for a port's name among the init containers.
    - {name: metrics, port: 9464, targetPort: 9464, appProtocol: http}
