# promtool test rules alerts-test.yml. In each test, all is well for ten minutes and then goes wrong.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: failing SIFs are counted once, however many APIs report them
    interval: 1m
    input_series:
      - {series: 'sifproof_sifs{status="fail", instance="a"}', values: 0x9 2x30}
      - {series: 'sifproof_sifs{status="fail", instance="b"}', values: 0x9 2x30}
      - {series: 'sifproof_sifs{status="error", instance="a"}', values: 0x9 1x30}
      - {series: 'sifproof_sifs{status="pass", instance="a"}', values: 50x40}
      - {series: 'sifproof_sifs_as_operated{status="fail"}', values: 0x9 3x30}
      - {series: 'sifproof_sifs_as_operated{status="pass"}', values: 50x40}
    alert_rule_test:
      - {eval_time: 9m, alertname: SifFails}
      - {eval_time: 9m, alertname: SifFailsAsOperated}
      - {eval_time: 20m, alertname: SifNotVerified}
      - eval_time: 10m
        alertname: SifFails
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "SIFs that miss their target: 2. See /v1/verdicts?status=fail."}
      - eval_time: 10m
        alertname: SifFailsAsOperated
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "SIFs that miss their target as operated: 3. See /v1/verdicts?as_operated=fail."}
      - eval_time: 26m
        alertname: SifNotVerified
        exp_alerts:
          - exp_labels: {severity: warning, status: error}
            exp_annotations: {summary: "SIFs whose verdict is error: 1. They are not known to meet their target."}

  - name: disabled SIFs and overrun bypasses are told at once
    interval: 1m
    input_series:
      - {series: 'sifproof_sifs_by_protection{state="disabled"}', values: 0x9 2x30}
      - {series: 'sifproof_sifs_by_protection{state="unknown"}', values: 0x9 4x30}
      - {series: 'sifproof_sifs_by_protection{state="degraded"}', values: 5x40}
      - {series: sifproof_overrun_bypasses, values: 0x9 1x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: SifDisabled}
      - {eval_time: 9m, alertname: SifBypassOverrun}
      - {eval_time: 20m, alertname: SifProtectionUnknown}
      - eval_time: 10m
        alertname: SifDisabled
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "SIFs that cannot act now: 2. See /v1/verdicts?protection=disabled."}
      - eval_time: 10m
        alertname: SifBypassOverrun
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Bypasses in place for too long: 1. See /v1/open-bypasses."}
      - eval_time: 26m
        alertname: SifProtectionUnknown
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "SIFs that may be unable to act: 4. See /v1/verdicts?protection=unknown."}

  - name: a run that ends is no stale verdict
    interval: 1m
    input_series:
      - {series: sifproof_stale_verdicts, values: 0 900x6 0 0 1x30}
    alert_rule_test:
      - {eval_time: 7m, alertname: SifVerdictStale}
      - {eval_time: 20m, alertname: SifVerdictStale}
      - eval_time: 26m
        alertname: SifVerdictStale
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: For 15 minutes, verdicts have been behind their inputs. See /v1/verdicts?current=false.

  - name: the bulk lane may wait longer
    interval: 1m
    input_series:
      - {series: 'sifproof_queue_age_seconds{lane="single"}', values: 1x9 120x10 0x20}
      - {series: 'sifproof_queue_age_seconds{lane="bulk"}', values: 600x20 1000x20}
    alert_rule_test:
      - {eval_time: 12m, alertname: SifproofBacklog}
      - eval_time: 16m
        alertname: SifproofBacklog
        exp_alerts:
          - exp_labels: {severity: warning, lane: single}
            exp_annotations: {summary: Jobs wait too long in the single lane. Add workers.}
      - eval_time: 30m
        alertname: SifproofBacklog
        exp_alerts:
          - exp_labels: {severity: warning, lane: bulk}
            exp_annotations: {summary: Jobs wait too long in the bulk lane. Add workers.}

  - name: a lane loses its workers, and then Redis goes, which hides them all
    interval: 1m
    input_series:
      - {series: 'sifproof_workers{lane="single"}', values: 2x19 0x10}
      - {series: 'sifproof_workers{lane="bulk"}', values: 1x9 0x20}
      - {series: 'sifproof_up{part="redis"}', values: 1x19 0x10}
      - {series: 'sifproof_up{part="database"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 11m, alertname: SifproofNoWorker}
      - eval_time: 13m
        alertname: SifproofNoWorker
        exp_alerts:
          - exp_labels: {severity: critical, lane: bulk}
            exp_annotations: {summary: "No worker serves the bulk lane. Its jobs are kept, and wait."}
      - {eval_time: 19m, alertname: SifproofPartDown}
      - {eval_time: 25m, alertname: SifproofNoWorker}
      - eval_time: 25m
        alertname: SifproofPartDown
        exp_alerts:
          - exp_labels: {severity: critical, part: redis}
            exp_annotations: {summary: The API cannot reach redis. No job runs.}

  - name: silence is not health
    interval: 1m
    input_series:
      - {series: 'sifproof_up{part="database"}', values: 1x9 stale}
    alert_rule_test:
      - {eval_time: 9m, alertname: SifproofSilent}
      - eval_time: 13m
        alertname: SifproofSilent
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No API gives metrics, so no other alert can fire. It or its database is down, or the token is refused.

  - name: a source fails, and then stops
    interval: 1m
    input_series:
      - {series: 'sifproof_source_failing{source="work-orders"}', values: 0x4 1x9 0x9}
      - {series: 'sifproof_source_stopped{source="work-orders"}', values: 0x14 1x9}
    alert_rule_test:
      - {eval_time: 7m, alertname: SifproofSourceFailing}
      - eval_time: 12m
        alertname: SifproofSourceFailing
        exp_alerts:
          - exp_labels: {severity: warning, source: work-orders}
            exp_annotations: {summary: The last run of the source work-orders failed. See /v1/sources.}
      - {eval_time: 12m, alertname: SifproofSourceStopped}
      - eval_time: 16m
        alertname: SifproofSourceStopped
        exp_alerts:
          - exp_labels: {severity: critical, source: work-orders}
            exp_annotations: {summary: The source work-orders has missed three runs. See /v1/sources.}
