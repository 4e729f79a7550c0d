name: aeweak

services:
  api:
    build: .
    ports:
      # Loopback only: the service does not authenticate its callers.
      - "127.0.0.1:5080:8080"
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging:
      # Every request is logged, and this driver rotates its files.
      driver: local
