# Two mcprov nodes on one PostgreSQL, to try a cluster on one machine. See docs/reference/cluster.md.
#
#   POSTGRES_PASSWORD=… MCPROV_ADMIN_TOKEN=… docker compose -f docs/compose.yaml up --build
#
# The nodes speak plain HTTP, so their ports are published on loopback only.
x-node: &node
  build: ..
  restart: unless-stopped
  read_only: true
  # The shutdown delay, 20 s for requests under way, and time to write the last deliveries.
  stop_grace_period: 60s
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    MCPROV_DEMO: "true" # for your own fleet: MCPROV_DOMAIN
    MCPROV_INSECURE_HTTP: "true"
    MCPROV_SHUTDOWN_DELAY: 10s # for a load balancer to see /readyz say 503
    MCPROV_STORE: postgres://mcprov@postgres/mcprov
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    MCPROV_ADMIN_TOKEN: ${MCPROV_ADMIN_TOKEN:?choose the first token}

services:
  node1:
    <<: *node
    ports: ["127.0.0.1:8081:8080"]
    volumes: ["node1:/data"] # its snapshot, for a start while the database is down
  node2:
    <<: *node
    ports: ["127.0.0.1:8082:8080"]
    volumes: ["node2:/data"]
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: mcprov
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "mcprov"]
      interval: 2s
      retries: 30
    volumes: ["database:/var/lib/postgresql/data"]

volumes:
  node1:
  node2:
  database:
