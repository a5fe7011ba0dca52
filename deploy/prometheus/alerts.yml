# Every API reports the same gauges for the whole service, so they are taken by max and never summed.
groups:
  - name: sifproof
    rules:
      - alert: SifDisabled
        expr: max(sifproof_sifs_by_protection{state="disabled"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "SIFs that cannot act now: {{ $value }}. See /v1/verdicts?protection=disabled."
      - alert: SifProtectionUnknown
        expr: max(sifproof_sifs_by_protection{state="unknown"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "SIFs that may be unable to act: {{ $value }}. See /v1/verdicts?protection=unknown."
      - alert: SifBypassOverrun
        expr: max(sifproof_overrun_bypasses) > 0
        labels: {severity: critical}
        annotations:
          summary: "Bypasses in place for too long: {{ $value }}. See /v1/open-bypasses."
      - alert: SifFails
        expr: max(sifproof_sifs{status="fail"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "SIFs that miss their target: {{ $value }}. See /v1/verdicts?status=fail."
      - alert: SifFailsAsOperated
        expr: max(sifproof_sifs_as_operated{status="fail"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "SIFs that miss their target as operated: {{ $value }}. See /v1/verdicts?as_operated=fail."
      - alert: SifNotVerified
        expr: max by (status) (sifproof_sifs{status=~"error|invalid|incomplete"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "SIFs whose verdict is {{ $labels.status }}: {{ $value }}. They are not known to meet their target."
      - alert: SifVerdictStale
        expr: max(sifproof_stale_verdicts) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "For 15 minutes, verdicts have been behind their inputs. See /v1/verdicts?current=false."
      - alert: SifproofSourceFailing
        expr: max by (source) (sifproof_source_failing) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The last run of the source {{ $labels.source }} failed. See /v1/sources."
      - alert: SifproofSourceStopped
        expr: max by (source) (sifproof_source_stopped) > 0
        labels: {severity: critical}
        annotations:
          summary: "The source {{ $labels.source }} has missed three runs. See /v1/sources."
      - alert: SifproofBacklog
        expr: >-
          max by (lane) (sifproof_queue_age_seconds{lane=~"register|single"}) > 60
          or max by (lane) (sifproof_queue_age_seconds{lane="bulk"}) > 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Jobs wait too long in the {{ $labels.lane }} lane. Add workers."
      - alert: SifproofNoWorker
        expr: max by (lane) (sifproof_workers) == 0 unless on () max(sifproof_up{part="redis"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No worker serves the {{ $labels.lane }} lane. Its jobs are kept, and wait."
      - alert: SifproofPartDown
        expr: min by (part) (sifproof_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The API cannot reach {{ $labels.part }}. No job runs."
      - alert: SifproofSilent
        expr: absent(sifproof_up)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No API gives metrics, so no other alert can fire. It or its database is down, or the token is refused."
