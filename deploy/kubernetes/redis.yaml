apiVersion: apps/v1
kind: Deployment
metadata:
  name: sifproof-redis
spec:
  replicas: 1
  strategy: {type: Recreate}  # with two at once, an API could send to one that no worker reads
  selector:
    matchLabels: {app: sifproof, part: redis}
  template:
    metadata:
      labels: {app: sifproof, part: redis}
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:8-alpine
          # Nothing on disk, since SQL is the record. When it is full, cached results go and the queues stay.
          args: [redis-server, --save, "", --appendonly, "no", --maxmemory, 512mb, --maxmemory-policy, volatile-lru]
          ports: [{name: redis, containerPort: 6379}]
          readinessProbe: {tcpSocket: {port: redis}}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 768Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: sifproof-redis
spec:
  selector: {app: sifproof, part: redis}
  ports: [{name: redis, port: 6379, targetPort: redis}]
---
# Whoever can write to Redis can alter a cached result.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sifproof-redis
spec:
  podSelector:
    matchLabels: {app: sifproof, part: redis}
  ingress:
    - from: [{podSelector: {matchLabels: {app: sifproof}}}]
