apiVersion: apps/v1
kind: Deployment
metadata:
  name: sifproof-api
spec:
  selector:
    matchLabels: {app: sifproof, part: api}
  template:
    metadata:
      labels: {app: sifproof, part: api}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true  # gives the pod an init process, which collects dead children
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: sifproof:1.1.0
          args: [api, --host, 0.0.0.0, --port, "8000"]
          envFrom:
            - configMapRef: {name: sifproof}
            - secretRef: {name: sifproof}
          ports: [{name: http, containerPort: 8000}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, timeoutSeconds: 10}
          # Plain /readyz would take every API out of service while Redis is down, though they can go on without it.
          readinessProbe: {httpGet: {path: "/readyz?needs=database", port: http}, timeoutSeconds: 5}
          lifecycle:
            preStop: {exec: {command: [sleep, "5"]}}  # until the Service has stopped sending requests
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts: [{name: scratch, mountPath: /tmp}]
      volumes: [{name: scratch, emptyDir: {}}]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sifproof-api
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: sifproof-api}
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
---
apiVersion: v1
kind: Service
metadata:
  name: sifproof-api
spec:
  selector: {app: sifproof, part: api}
  ports: [{name: http, port: 8000, targetPort: http}]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sifproof-api
spec:
  minAvailable: 1
  selector:
    matchLabels: {app: sifproof, part: api}
