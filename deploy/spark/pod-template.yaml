# Runs Croupier beside each Spark pod. This has not been tried on a cluster. See docs/reference/python.md.
# Name it in spark.kubernetes.executor.podTemplateFile and spark.kubernetes.driver.podTemplateFile, since the driver
# calls the service too, and register http://127.0.0.1:7080. Add the format lock, the resources and the security
# settings from deploy/kubernetes/sidecar/deployment.yaml.
apiVersion: v1
kind: Pod
spec:
  enableServiceLinks: false
  securityContext: { fsGroup: 10001 }
  initContainers:
    - name: croupier
      image: croupier
      restartPolicy: Always # starts before Spark, and ends with it
      env:
        - { name: CROUPIER_HOST, value: 127.0.0.1 }
        - { name: CROUPIER_PORT, value: "7080" }
        - { name: CROUPIER_ADMIN_HOST, value: 0.0.0.0 }
        - { name: CROUPIER_ADMIN_PORT, value: "7081" }
        - { name: CROUPIER_WORKERS, value: "2" } # as many as the executor has cores
        - { name: CROUPIER_CONFIG, value: /etc/croupier/config/config.yaml }
        - { name: CROUPIER_KEYRING, value: /etc/croupier/keyring/keyring.json }
      startupProbe:
        httpGet: { path: /readyz, port: 7081 }
        periodSeconds: 1
        failureThreshold: 300
      volumeMounts:
        - { name: croupier-config, mountPath: /etc/croupier/config, readOnly: true }
        - { name: croupier-keyring, mountPath: /etc/croupier/keyring, readOnly: true }
  containers:
    - name: spark
  volumes:
    - { name: croupier-config, configMap: { name: croupier-config } }
    - { name: croupier-keyring, secret: { secretName: croupier-keyring, defaultMode: 288 } }
