-- No query looks into these records, so they have the form of package codec.
CREATE TABLE mcprov_rollouts (
    number bigint PRIMARY KEY,
    record bytea NOT NULL
);

CREATE TABLE mcprov_rollout_logs (
    number bigint PRIMARY KEY,
    record bytea NOT NULL
);
