name: aeweak

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    # Every request is logged, and this driver rotates its files.
    driver: local

x-replica: &replica
  <<: *service
  build: .
  cap_drop: [ALL]
  environment:
    ConnectionStrings__Postgres: Host=postgres;Database=aeweak;Username=aeweak;Password=${POSTGRES_PASSWORD:-aeweak};GSS Encryption Mode=Disable
  depends_on:
    postgres:
      condition: service_healthy

services:
  api:
    <<: *replica
    networks: [default, storage]
    ports:
      # Loopback only: the service does not authenticate its callers.
      - "127.0.0.1:5080:8080"

  # The same program with no published port, so that there can be any number: docker compose up --scale worker=3
  worker:
    <<: *replica
    networks: [storage]
    deploy:
      replicas: 1

  postgres:
    <<: *service
    image: postgres:17
    networks: [storage]
    environment:
      POSTGRES_USER: aeweak
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-aeweak}
    volumes:
      - jobs:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that first sets up the volume listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=aeweak]
      interval: 5s
      retries: 12

networks:
  storage:
    internal: true

volumes:
  jobs:
