-- When a backup was last restored. It tells a restore from a failover, and from a database that was swapped.
ALTER TABLE mcprov_installation ADD restored timestamptz;

-- When changes that radios may have been sent were last found to be lost, in Unix milliseconds.
ALTER TABLE mcprov_installation ADD lost_at bigint NOT NULL DEFAULT 0;

-- Nodes write here to learn whether a write would work. Nothing reads it.
CREATE TABLE mcprov_probes (at timestamptz NOT NULL DEFAULT now());
