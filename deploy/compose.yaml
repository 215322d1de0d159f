# Every service, Mosquitto and PostgreSQL on one machine. docs/guides/deploy.md has the steps.
name: floorwright

x-floorwright: &floorwright
  image: floorwright:0.1.0
  pull_policy: never
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  networks: [plant, store]
  environment:
    FLOORWRIGHT_CONFIG: /etc/floorwright/floorwright.yaml
  volumes:
    - ./floorwright.yaml:/etc/floorwright/floorwright.yaml:ro
    - ./plant:/etc/floorwright/plant:ro
    - ./secrets/floorwright:/etc/floorwright/secrets/floorwright:ro
    - floorwright:/var/lib/floorwright
  depends_on:
    postgres: {condition: service_healthy}
  logging: &logging
    driver: local
  healthcheck:
    test: [CMD, floorwright, ready]
    interval: 30s
    timeout: 10s
    start_period: 5m

services:
  layout:
    <<: *floorwright
    command: [serve, layout]
    ports: ["${BIND:-127.0.0.1}:50051:50051"]
  scheduling:
    <<: *floorwright
    command: [serve, scheduling]
    ports: ["${BIND:-127.0.0.1}:50052:50052"]
  storage:
    <<: *floorwright
    command: [serve, storage]
    ports: ["${BIND:-127.0.0.1}:50053:50053"]
  fleet:
    <<: *floorwright
    command: [serve, fleet]
    ports: ["${BIND:-127.0.0.1}:50054:50054"]
  twin:
    <<: *floorwright
    command: [serve, twin, --plant, /etc/floorwright/plant]
    ports: ["${BIND:-127.0.0.1}:50055:50055"]
    # Ten times the others' share, so that a search never holds up a repair.
    cpu_shares: 10240
    depends_on:
      postgres: {condition: service_healthy}
      mosquitto: {condition: service_started}
  room:
    <<: *floorwright
    command: [serve, room]
    ports: ["${BIND:-127.0.0.1}:8050:8050"]
    networks: [plant]

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    networks: [plant]
    ports: ["${BIND:-127.0.0.1}:8883:8883"]
    logging: *logging
    volumes:
      - ./mosquitto:/mosquitto/config:ro
      - ./secrets/mosquitto:/mosquitto/secrets:ro
      - mosquitto:/mosquitto/data

  postgres:
    image: postgres:15
    restart: unless-stopped
    networks: [store]
    logging: *logging
    environment:
      POSTGRES_USER: floorwright
      POSTGRES_PASSWORD_FILE: /run/secrets/password
    volumes:
      - ./secrets/postgres:/run/secrets:ro
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, floorwright]
      interval: 5s
      start_period: 1m

networks:
  plant: {}
  # The database is reached without TLS, so nothing else may be on its network.
  store: {internal: true}

volumes:
  floorwright: {}
  mosquitto: {}
  postgres: {}
