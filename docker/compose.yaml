# PSDFLUX_TOKEN=... docker compose -f docker/compose.yaml up --build
services:
  psdflux:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    # The server binds every address of its container, so it checks no Host header and needs a token.
    environment:
      PSDFLUX_TOKEN: ${PSDFLUX_TOKEN:?set PSDFLUX_TOKEN to a long random string}
      JAVA_OPTS: ${JAVA_OPTS:-}
    ports:
      - "127.0.0.1:8080:8080"
    volumes:
      - store:/store
    mem_limit: 2g
    restart: unless-stopped

volumes:
  store:
