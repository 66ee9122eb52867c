apiVersion: v1
kind: Service
metadata:
  name: beamformer
  labels:
    app.kubernetes.io/name: beamformer
spec:
  # Headless, so that clients see every pod. One virtual address would pin all of a channel's streams to one of them.
  clusterIP: None
  selector:
    app.kubernetes.io/name: beamformer
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: metrics, port: 9464, targetPort: metrics, appProtocol: http}
