# SIFPROOF_DATABASE_URL holds a password, so it goes in a Secret of the same name: see docs/operations.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: sifproof
data:
  SIFPROOF_REDIS_URL: redis://sifproof-redis:6379/0
  # The default counts the node's cores, and not the pod's share of them.
  SIFPROOF_WORKER_PROCESSES: "2"
  # The ingress.
  SIFPROOF_TRUSTED_PROXIES: "1"
  SIFPROOF_WEBHOOK_ALLOW: ""
