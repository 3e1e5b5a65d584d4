-- Format 1. Never edit a released migration: add the next one.
-- Key columns use the "C" collation so that they sort as store.Key.Compare does.

CREATE TABLE mcprov_header (
    version        bigint NOT NULL,
    stamp          bigint NOT NULL,
    render_version bigint NOT NULL,
    server_key     bytea
);
CREATE UNIQUE INDEX mcprov_header_has_one_row ON mcprov_header ((true));
INSERT INTO mcprov_header VALUES (0, 0, 0, NULL);

CREATE TABLE mcprov_changes (
    version        bigint PRIMARY KEY,
    previous_stamp bigint NOT NULL,
    stamp          bigint NOT NULL,
    body           bytea NOT NULL,
    at             timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE mcprov_trees (
    hash bytea PRIMARY KEY,
    data bytea
);

CREATE TABLE mcprov_revisions (
    kind          smallint CHECK (kind BETWEEN 0 AND 7),
    xui           text COLLATE "C",
    domain        text COLLATE "C",
    name          text COLLATE "C",
    number        bigint,
    at            timestamptz NOT NULL,
    actor         text NOT NULL,
    note          text NOT NULL,
    owner         text NOT NULL,
    text_hash     bytea NOT NULL,
    title         text NOT NULL,
    id_at         bigint NOT NULL,
    tree          bytea NOT NULL,
    secret        boolean NOT NULL,
    is_default    boolean NOT NULL,
    preselected   boolean NOT NULL,
    profile_user  text NOT NULL,
    profile_index bigint NOT NULL,
    device_copy   bytea,
    original      bytea,
    PRIMARY KEY (kind, xui, domain, name, number)
);

CREATE TABLE mcprov_documents (
    kind   smallint CHECK (kind BETWEEN 0 AND 7),
    xui    text COLLATE "C",
    domain text COLLATE "C",
    name   text COLLATE "C",
    number bigint NOT NULL,
    PRIMARY KEY (kind, xui, domain, name)
);

CREATE TABLE mcprov_claims (
    kind   smallint CHECK (kind BETWEEN 0 AND 7),
    xui    text COLLATE "C",
    domain text COLLATE "C",
    name   text COLLATE "C",
    range  bytea,
    source smallint CHECK (source BETWEEN 0 AND 2),
    note   text NOT NULL,
    PRIMARY KEY (kind, xui, domain, name, range, source)
);

CREATE TABLE mcprov_tokens (
    name          text COLLATE "C" PRIMARY KEY,
    role          text NOT NULL,
    domain        text NOT NULL,
    identity      text NOT NULL,
    hash          bytea NOT NULL,
    digest_md5    text NOT NULL,
    digest_sha256 text NOT NULL,
    created       timestamptz NOT NULL,
    created_by    text NOT NULL
);

CREATE TABLE mcprov_dm_accounts (
    device          bytea PRIMARY KEY,
    generation      bigint NOT NULL,
    username        text NOT NULL,
    password        text NOT NULL,
    nonce           bytea,
    server_password text NOT NULL,
    server_nonce    bytea
);

CREATE TABLE mcprov_audit (
    id        bigint PRIMARY KEY,
    at        timestamptz NOT NULL,
    actor     text NOT NULL,
    action    text NOT NULL,
    domains   bytea NOT NULL,
    documents bytea NOT NULL,
    summary   text NOT NULL,
    details   bytea NOT NULL
);

CREATE TABLE mcprov_undo (
    version bigint PRIMARY KEY,
    data    bytea NOT NULL
);

CREATE TABLE mcprov_dm_states (
    device       bytea PRIMARY KEY,
    version      bigint NOT NULL,
    generation   bigint NOT NULL,
    nonce        bytea,
    server_nonce bytea,
    objects      bytea NOT NULL
);

CREATE TABLE mcprov_served (
    id       bytea PRIMARY KEY,
    kind     smallint NOT NULL CHECK (kind BETWEEN 0 AND 7),
    xui      text NOT NULL,
    domain   text NOT NULL,
    name     text NOT NULL,
    revision bigint NOT NULL,
    tree     bytea NOT NULL
);

-- Room in each page lets a row be updated without touching the index.
CREATE TABLE mcprov_deliveries (
    device    bytea,
    kind      smallint CHECK (kind BETWEEN 0 AND 7),
    channel   smallint CHECK (channel BETWEEN 0 AND 3),
    served    bytea,
    at_ms     bigint NOT NULL,
    level     smallint NOT NULL CHECK (level BETWEEN 0 AND 5),
    anonymous boolean NOT NULL,
    failed    boolean NOT NULL,
    PRIMARY KEY (device, kind, channel)
) WITH (fillfactor = 70);

-- The sum of these rows is the number of anonymous deliveries. A writer folds
-- the rows that nobody else holds into a new one, and so never waits.
CREATE TABLE mcprov_anonymous (n bigint NOT NULL);

CREATE FUNCTION mcprov_count_anonymous() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    delta bigint := 0;
BEGIN
    IF TG_OP <> 'DELETE' THEN
        delta := (SELECT count(*) FROM new_rows WHERE anonymous);
    END IF;
    IF TG_OP <> 'INSERT' THEN
        delta := delta - (SELECT count(*) FROM old_rows WHERE anonymous);
    END IF;
    IF delta <> 0 THEN
        WITH folded AS (
            DELETE FROM mcprov_anonymous
            WHERE ctid = ANY (ARRAY(SELECT ctid FROM mcprov_anonymous FOR UPDATE SKIP LOCKED))
            RETURNING n)
        INSERT INTO mcprov_anonymous SELECT delta + coalesce(sum(n), 0) FROM folded;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER count_inserts AFTER INSERT ON mcprov_deliveries
    REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION mcprov_count_anonymous();
CREATE TRIGGER count_updates AFTER UPDATE ON mcprov_deliveries
    REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION mcprov_count_anonymous();
CREATE TRIGGER count_deletes AFTER DELETE ON mcprov_deliveries
    REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION mcprov_count_anonymous();
