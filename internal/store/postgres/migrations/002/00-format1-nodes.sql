-- Nodes of format 1 may still be running: see format1.go. The tables that they must neither write nor misread
-- get new names, and the old names become views. They take error 55000 for an outage, and answer 503.

LOCK mcprov_header, mcprov_changes, mcprov_trees, mcprov_revisions, mcprov_documents, mcprov_claims, mcprov_tokens,
    mcprov_dm_accounts, mcprov_audit, mcprov_undo, mcprov_dm_states, mcprov_served, mcprov_deliveries;

ALTER TABLE mcprov_header RENAME TO mcprov_installation;
ALTER TABLE mcprov_undo RENAME TO mcprov_undo_records;
ALTER TABLE mcprov_dm_states RENAME TO mcprov_dm_devices;
ALTER TABLE mcprov_deliveries RENAME TO mcprov_ledger;

ALTER TABLE mcprov_installation ADD format1_follows boolean NOT NULL DEFAULT false;
-- body is the change in format 1, for as long as format1_follows.
ALTER TABLE mcprov_changes ADD record bytea, ALTER body DROP NOT NULL;

CREATE FUNCTION mcprov_refuse_format1() RETURNS boolean LANGUAGE plpgsql STABLE AS $$
BEGIN
    RAISE 'a newer mcprov has migrated the database; upgrade this node' USING ERRCODE = '55000';
END $$;

-- Such a node reads the header each second. The lock is format1NodeLock, and lasts as long as the session.
CREATE FUNCTION mcprov_admit_format1(follows boolean) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF NOT follows OR NOT current_setting('transaction_read_only')::boolean THEN
        RETURN mcprov_refuse_format1();
    END IF;
    PERFORM pg_advisory_lock_shared(x'006d6370726f7601'::bigint);
    RETURN true;
END $$;

CREATE VIEW mcprov_header AS
    SELECT version, stamp, render_version, server_key FROM mcprov_installation WHERE mcprov_admit_format1(format1_follows);
CREATE VIEW mcprov_undo AS SELECT * FROM mcprov_undo_records WHERE mcprov_refuse_format1() WITH CHECK OPTION;
CREATE VIEW mcprov_dm_states AS SELECT * FROM mcprov_dm_devices WHERE mcprov_refuse_format1() WITH CHECK OPTION;
CREATE VIEW mcprov_deliveries AS SELECT * FROM mcprov_ledger WHERE mcprov_refuse_format1() WITH CHECK OPTION;
