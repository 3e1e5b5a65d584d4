-- Labels and own values are lines of a key, a tab and a value.
CREATE TABLE mcprov_radios (
    device     bytea PRIMARY KEY,
    domain     text NOT NULL,
    name       text NOT NULL,
    labels     text NOT NULL,
    own_values text NOT NULL,
    blocked    boolean NOT NULL,
    wipe       boolean NOT NULL
);

ALTER TABLE mcprov_ledger ADD own bigint NOT NULL DEFAULT 0;
