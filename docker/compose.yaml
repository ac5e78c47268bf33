# PURLIN_TOKEN=... docker compose --file docker/compose.yaml up
services:
  purlin:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: purlin
    command: ["serve", "--demo"]
    environment:
      PURLIN_TOKEN: ${PURLIN_TOKEN:?choose a token}
      PURLIN_BASE_IRI: ${PURLIN_BASE_IRI:-http://localhost:7878/}
    ports: ["127.0.0.1:7878:7878"]
    volumes: ["data:/data"]
    tmpfs: ["/tmp"]
    read_only: true
    cap_drop: ["ALL"]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

volumes:
  data:
