apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: beamformer
spec:
  groups:
    - name: beamformer
      rules:
        - alert: BeamformerDown
          expr: sum by (namespace) (up{job="beamformer"}) == 0 or absent(up{job="beamformer"})
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: No Beamformer server can be scraped.
        - alert: BeamformerMissingBudgets
          expr: >-
            sum by (namespace, pod) (rate(beamformer_missed_budgets_total[5m]))
            / sum by (namespace, pod) (rate(beamformer_frames_total[5m])) > 0.01
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: Over 1% of frames are later than their time budget.
        - alert: BeamformerQueueing
          expr: histogram_quantile(0.99, sum by (namespace, pod, le) (rate(beamformer_queue_duration_seconds_bucket[5m]))) > 0.001
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: Over 1% of frames wait more than 1 ms for a worker.
        - alert: BeamformerRefusingFrames
          # Superseded frames are dropped at the client's own request.
          expr: sum by (namespace, pod, code) (rate(beamformer_refusals_total{code!="aborted"}[5m])) > 0
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: Frames or calls keep being refused with {{ $labels.code }}.
        - alert: BeamformerTargetsUnmet
          expr: >-
            sum by (namespace, pod) (rate(beamformer_frames_total{status=~"targets_unmet|infeasible"}[5m]))
            / sum by (namespace, pod) (rate(beamformer_frames_total[5m])) > 0.05
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: Over 5% of frames get weights that miss their targets.
        - alert: BeamformerEvictingCells
          expr: sum by (namespace, pod) (rate(beamformer_evictions_total[5m])) > 0
          for: 15m
          labels: {severity: info}
          annotations:
            summary: Warm state is at its cap, so cells are starting cold.
