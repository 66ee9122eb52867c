# promtool's unit tests of k8s/monitoring/alerts.yaml. In each, the pod "bad" must fire and the pod "good" must not.
rule_files: [rules.yaml]
tests:
  - name: down means every server of a namespace
    interval: 1m
    input_series:
      - {series: 'up{job="beamformer", namespace="bad", pod="a"}', values: 1 1 0x10}
      - {series: 'up{job="beamformer", namespace="good", pod="a"}', values: 0x12}
      - {series: 'up{job="beamformer", namespace="good", pod="b"}', values: 1x12}
    alert_rule_test:
      - {eval_time: 2m, alertname: BeamformerDown}
      - eval_time: 4m
        alertname: BeamformerDown
        exp_alerts:
          - exp_labels: {namespace: bad, severity: critical}
            exp_annotations: &down {summary: No Beamformer server can be scraped.}
  - name: no server at all
    interval: 1m
    alert_rule_test:
      - eval_time: 2m
        alertname: BeamformerDown
        exp_alerts:
          - exp_labels: {job: beamformer, severity: critical}
            exp_annotations: *down
  - name: each threshold, from both sides
    interval: 1m
    input_series:
      - {series: 'beamformer_frames_total{pod="bad", status="solved"}', values: 0+940x30}
      - {series: 'beamformer_frames_total{pod="bad", status="infeasible"}', values: 0+30x30}
      - {series: 'beamformer_frames_total{pod="bad", status="targets_unmet"}', values: 0+30x30}
      - {series: 'beamformer_frames_total{pod="good", status="stopped_early"}', values: 0+960x30}
      - {series: 'beamformer_frames_total{pod="good", status="infeasible"}', values: 0+40x30}
      - {series: 'beamformer_frames_total{pod="idle", status="solved"}', values: 5x30}
      - {series: 'beamformer_missed_budgets_total{pod="bad"}', values: 0+11x30}
      - {series: 'beamformer_missed_budgets_total{pod="good"}', values: 0+9x30}
      - {series: 'beamformer_missed_budgets_total{pod="idle"}', values: 5x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="bad", le="0.001"}', values: 0+980x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="bad", le="0.002"}', values: 0+1000x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="bad", le="+Inf"}', values: 0+1000x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="good", le="0.001"}', values: 0+995x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="good", le="0.002"}', values: 0+1000x30}
      - {series: 'beamformer_queue_duration_seconds_bucket{pod="good", le="+Inf"}', values: 0+1000x30}
      - {series: 'beamformer_refusals_total{pod="bad", code="resource_exhausted"}', values: 0+1x30}
      - {series: 'beamformer_refusals_total{pod="good", code="aborted"}', values: 0+100x30}
      - {series: 'beamformer_refusals_total{pod="good", code="invalid_argument"}', values: 0x17 1x12}
      - {series: 'beamformer_evictions_total{pod="bad"}', values: 0+1x30}
      - {series: 'beamformer_evictions_total{pod="good"}', values: 7x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: BeamformerMissingBudgets}
      - eval_time: 20m
        alertname: BeamformerMissingBudgets
        exp_alerts:
          - exp_labels: {pod: bad, severity: warning}
            exp_annotations: {summary: "Over 1% of frames are later than their time budget."}
      - eval_time: 20m
        alertname: BeamformerQueueing
        exp_alerts:
          - exp_labels: {pod: bad, severity: warning}
            exp_annotations: {summary: "Over 1% of frames wait more than 1 ms for a worker."}
      - eval_time: 20m
        alertname: BeamformerRefusingFrames
        exp_alerts:
          - exp_labels: {pod: bad, code: resource_exhausted, severity: warning}
            exp_annotations: {summary: "Frames or calls keep being refused with resource_exhausted."}
      - eval_time: 20m
        alertname: BeamformerTargetsUnmet
        exp_alerts:
          - exp_labels: {pod: bad, severity: warning}
            exp_annotations: {summary: "Over 5% of frames get weights that miss their targets."}
      - eval_time: 20m
        alertname: BeamformerEvictingCells
        exp_alerts:
          - exp_labels: {pod: bad, severity: info}
            exp_annotations: {summary: "Warm state is at its cap, so cells are starting cold."}
