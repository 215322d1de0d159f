# The services. docs/guides/deploy.md says how to make the ConfigMaps and Secrets that they mount.
apiVersion: v1
kind: List
items:
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: layout}
    spec:
      replicas: 1
      selector: {matchLabels: &layout {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: layout}}
      template:
        metadata: {labels: *layout}
        spec: &pod
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            seccompProfile: {type: RuntimeDefault}
          volumes:
            - {name: config, configMap: {name: floorwright}}
            - {name: plant, configMap: {name: plant}}
            - {name: secrets, secret: {secretName: floorwright, defaultMode: 288}}  # 0440
            - {name: data, emptyDir: {}}
            - {name: tmp, emptyDir: {}}
          containers:
            - &container
              name: floorwright
              image: floorwright:0.1.0
              args: [serve, layout]
              env:
                - {name: FLOORWRIGHT_CONFIG, value: /etc/floorwright/floorwright.yaml}
              ports:
                - {name: monitoring, containerPort: 9464}
              volumeMounts:
                - {name: config, mountPath: /etc/floorwright/floorwright.yaml, subPath: floorwright.yaml}
                - {name: plant, mountPath: /etc/floorwright/plant}
                - {name: secrets, mountPath: /etc/floorwright/secrets/floorwright}
                - {name: data, mountPath: /var/lib/floorwright}
                - {name: tmp, mountPath: /tmp}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              resources:
                requests: {cpu: 100m, memory: 512Mi}
                limits: {memory: 4Gi}
              startupProbe:
                httpGet: &alive {path: /livez, port: monitoring, scheme: HTTPS}
                periodSeconds: 2
                failureThreshold: 60
              livenessProbe: {httpGet: *alive, timeoutSeconds: 10, failureThreshold: 6}
              readinessProbe:
                httpGet: {path: /readyz, port: monitoring, scheme: HTTPS}
                periodSeconds: 2
                timeoutSeconds: 5

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: scheduling}
    spec:
      replicas: 2
      selector: {matchLabels: &scheduling {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: scheduling}}
      template:
        metadata: {labels: *scheduling}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, scheduling]

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: storage}
    spec:
      replicas: 1
      selector: {matchLabels: &storage {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: storage}}
      template:
        metadata: {labels: *storage}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, storage]

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: fleet}
    spec:
      replicas: 1
      selector: {matchLabels: &fleet {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: fleet}}
      template:
        metadata: {labels: *fleet}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, fleet]

  # One holds the lease. The standby is not ready, so calls go to the active one, and a rolling update would stall.
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: twin}
    spec:
      replicas: 2
      strategy: {type: Recreate}
      selector: {matchLabels: &twin {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: twin}}
      template:
        metadata: {labels: *twin}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, twin, --plant, /etc/floorwright/plant]
              resources:
                requests: {cpu: "1", memory: 1Gi}
                limits: {memory: 4Gi}

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: room}
    spec:
      replicas: 1
      selector: {matchLabels: &room {app.kubernetes.io/part-of: floorwright, app.kubernetes.io/name: room}}
      template:
        metadata: {labels: *room}
        spec:
          <<: *pod
          containers:
            - <<: *container
              args: [serve, room]
              # Its page says which service is away, so it stays in reach when one is.
              readinessProbe: {httpGet: *alive}

  # With no cluster IP a name gives every replica's address, and clients spread their calls.
  - apiVersion: v1
    kind: Service
    metadata: {name: layout}
    spec: {clusterIP: None, selector: *layout, ports: [{name: grpc, port: 50051}]}
  - apiVersion: v1
    kind: Service
    metadata: {name: scheduling}
    spec: {clusterIP: None, selector: *scheduling, ports: [{name: grpc, port: 50052}]}
  - apiVersion: v1
    kind: Service
    metadata: {name: storage}
    spec: {clusterIP: None, selector: *storage, ports: [{name: grpc, port: 50053}]}
  - apiVersion: v1
    kind: Service
    metadata: {name: fleet}
    spec: {clusterIP: None, selector: *fleet, ports: [{name: grpc, port: 50054}]}

  - apiVersion: v1
    kind: Service
    metadata: {name: twin}
    spec: {selector: *twin, ports: [{name: grpc, port: 50055}]}
  - apiVersion: v1
    kind: Service
    metadata: {name: room}
    spec: {selector: *room, ports: [{name: https, port: 8050}]}
