apiVersion: apps/v1
kind: Deployment
metadata:
  name: sifproof-worker-bulk
spec:
  selector:
    matchLabels: {app: sifproof, part: worker-bulk}
  template:
    metadata:
      labels: {app: sifproof, part: worker-bulk}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      shareProcessNamespace: true  # gives the pod an init process, which collects dead children
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker-bulk
          image: sifproof:1.1.0
          args: [worker, --lane, bulk, --metrics-host, 0.0.0.0, --metrics-port, "9100"]
          envFrom:
            - configMapRef: {name: sifproof}
            - secretRef: {name: sifproof}
          ports: [{name: metrics, containerPort: 9100}]
          startupProbe: {httpGet: {path: /metrics, port: metrics}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /metrics, port: metrics}, timeoutSeconds: 10}
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {memory: 7Gi}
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
  name: sifproof-worker-bulk
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: sifproof-worker-bulk}
  minReplicas: 1
  maxReplicas: 4
  metrics:
    - type: Resource
      resource: {name: cpu, target: {type: Utilization, averageUtilization: 70}}
