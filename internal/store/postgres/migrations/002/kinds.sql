-- Kinds are checked as they are read, so that a new one needs no migration.
ALTER TABLE mcprov_revisions DROP CONSTRAINT mcprov_revisions_kind_check;
ALTER TABLE mcprov_documents DROP CONSTRAINT mcprov_documents_kind_check;
ALTER TABLE mcprov_claims DROP CONSTRAINT mcprov_claims_kind_check;
ALTER TABLE mcprov_served DROP CONSTRAINT mcprov_served_kind_check;
ALTER TABLE mcprov_ledger DROP CONSTRAINT mcprov_deliveries_kind_check;
