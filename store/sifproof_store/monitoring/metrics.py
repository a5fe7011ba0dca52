"""Prometheus metrics that the processes count. Those read from the database are in `gauges`."""

from prometheus_client import Counter, Histogram

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60, 300)

REQUEST_SECONDS = Histogram(
    "sifproof_request_seconds", "Time to answer an HTTP request", ["operation", "status"], buckets=_SECONDS
)
JOB_SECONDS = Histogram("sifproof_job_seconds", "Time to compute and store a job", ["kind", "status"], buckets=_SECONDS)
JOB_WAIT_SECONDS = Histogram("sifproof_job_wait_seconds", "Time from acceptance to start", ["lane"], buckets=_SECONDS)
CACHE_READS = Counter("sifproof_cache_reads", "Reads of the Redis cache", ["kind", "outcome"])
VERDICTS = Counter("sifproof_verdicts", "Verdicts computed", ["status"])
WEBHOOK_ATTEMPTS = Counter("sifproof_webhook_attempts", "Attempts to deliver a webhook", ["outcome"])
