# SIFPROOF_DATABASE_URL holds a password, so it goes in a Secret of the same name: see docs/deployment.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: sifproof
data:
  SIFPROOF_REDIS_URL: redis://sifproof-redis:6379/0
  # The default counts the node's cores, and not the pod's share of them.
  SIFPROOF_WORKER_PROCESSES: "2"
  # A worker's pod runs two lanes of those processes. Its memory limit must lie 1 GB above what their jobs may take
  # together, since an out-of-memory kill ends the whole container.
  SIFPROOF_MAX_JOB_MEGABYTES: "1500"
  # The ingress.
  SIFPROOF_TRUSTED_PROXIES: "1"
  SIFPROOF_WEBHOOK_ALLOW: ""
