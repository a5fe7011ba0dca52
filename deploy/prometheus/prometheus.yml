global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

# Compose gives a service's name one address for each of its replicas.
scrape_configs:
  - job_name: sifproof-api
    authorization: {credentials_file: /run/secrets/sifproof-token}
    dns_sd_configs: [{names: [api], type: A, port: 8000}]
  - job_name: sifproof-worker
    dns_sd_configs: [{names: [worker], type: A, port: 9100}]
