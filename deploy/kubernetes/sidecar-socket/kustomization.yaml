# First create the keyring, its key-encryption key and the format lock: see docs/operations/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - deployment.yaml

# Croupier is on no registry: build the image, push it to yours, and name it here.
images:
  - name: croupier
    newName: registry.example.com/croupier
    newTag: 1.2.0

configMapGenerator:
  - name: croupier-config
    files: [config.yaml]

# With a fixed name, running pods check a new config and keep the old one if it is wrong.
generatorOptions:
  disableNameSuffixHash: true
