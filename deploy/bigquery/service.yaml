# Croupier on Cloud Run: gcloud run services replace service.yaml. Replace the names in capitals.
# See docs/guides/warehouse.md. This has not been run on Google Cloud.
# Choose a region within the location of the BigQuery datasets, such as us-central1 for US.
apiVersion: serving.knative.dev/v1
kind: Service
metadata:
  name: croupier
  annotations:
    # Queries must then run in this service's project, or in one that shares a VPC Service Controls perimeter with it.
    run.googleapis.com/ingress: internal
    # Croupier verifies the caller's token itself, and Cloud Run's own check may remove its signature.
    run.googleapis.com/invoker-iam-disabled: "true"
spec:
  template:
    metadata:
      annotations:
        # Logs, audit records and reloads need the processor between requests too.
        run.googleapis.com/cpu-throttling: "false"
    spec:
      # It needs to decrypt with the keyring's Cloud KMS key, and to read the two secrets.
      serviceAccountName: CROUPIER_SERVICE_ACCOUNT
      containers:
        - image: IMAGE
          ports: [{ containerPort: 8080 }]
          env:
            - { name: CROUPIER_HOST, value: 0.0.0.0 }
            - { name: CROUPIER_CONFIG, value: /config/config.yaml }
            - { name: CROUPIER_KEYRING, value: /keyring/keyring.json }
          startupProbe:
            httpGet: { path: /readyz }
            failureThreshold: 12
          volumeMounts:
            - { name: config, mountPath: /config }
            - { name: keyring, mountPath: /keyring }
      volumes:
        - name: config
          secret: { secretName: croupier-config, items: [{ key: latest, path: config.yaml }] }
        - name: keyring
          secret: { secretName: croupier-keyring, items: [{ key: latest, path: keyring.json }] }
