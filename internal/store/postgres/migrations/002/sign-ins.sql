-- The year 1 stands for never.
ALTER TABLE mcprov_tokens
    ADD expires   timestamptz NOT NULL DEFAULT '0001-01-01 00:00:00+00',
    ADD last_used timestamptz NOT NULL DEFAULT '0001-01-01 00:00:00+00';

CREATE TABLE mcprov_sign_ins (
    id     bytea PRIMARY KEY,
    person text NOT NULL,
    until  timestamptz NOT NULL,
    ended  boolean NOT NULL
);
