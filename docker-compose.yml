# For trying Croupier on one machine: a development key and no authentication, so every port
# is published on 127.0.0.1 only. For real data, see docs/operations/deployment.md.

x-confined: &confined
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  keyring:
    <<: *confined
    build: .
    entrypoint: [node, /app/deploy/container/development-keyring.mjs, /var/lib/croupier]
    command: []
    read_only: true
    network_mode: none
    healthcheck:
      disable: true
    volumes:
      - keys:/var/lib/croupier

  croupier:
    <<: *confined
    build: .
    depends_on:
      keyring:
        condition: service_completed_successfully
    environment:
      CROUPIER_KEYRING: /var/lib/croupier/keyring.json
      CROUPIER_CONFIG: /etc/croupier/config.yaml
      # It has no effect on who may call once the config has clients.
      CROUPIER_INSECURE_NO_AUTH: "true"
      CROUPIER_ENGINE: ${CROUPIER_ENGINE:-}
      CROUPIER_WORKERS: ${CROUPIER_WORKERS:-}
      CROUPIER_LOG_LEVEL: ${CROUPIER_LOG_LEVEL:-}
      CROUPIER_AUDIT_TOKENIZE: ${CROUPIER_AUDIT_TOKENIZE:-}
      CROUPIER_REDIS_URL: ${CROUPIER_REDIS_URL:-}
    ports:
      - 127.0.0.1:${CROUPIER_PORT:-8080}:8080
    read_only: true
    restart: unless-stopped
    stop_grace_period: 35s
    volumes:
      - keys:/var/lib/croupier:ro
      - ./deploy/compose/config:/etc/croupier:ro

  # CROUPIER_REDIS_URL=redis://redis docker compose --profile redis up
  redis:
    <<: *confined
    profiles: [redis]
    image: docker.io/library/redis:7.2-alpine
    # It holds counts only, and keeps them in memory.
    command: [redis-server, --save, "", --protected-mode, "no"]
    user: redis
    read_only: true
    restart: unless-stopped

  prometheus:
    <<: *confined
    image: docker.io/prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      # The key budget is summed over a year.
      - --storage.tsdb.retention.time=1y
    ports:
      - 127.0.0.1:${PROMETHEUS_PORT:-9090}:9090
    restart: unless-stopped
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - metrics:/prometheus

  grafana:
    <<: *confined
    image: docker.io/grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_AUTH_BASIC_ENABLED: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/croupier.json
    ports:
      - 127.0.0.1:${GRAFANA_PORT:-3000}:3000
    restart: unless-stopped
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro

volumes:
  keys:
  metrics:
