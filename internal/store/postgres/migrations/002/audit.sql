-- Why a change was made, as its writer gave it.
ALTER TABLE mcprov_audit ADD reason text NOT NULL DEFAULT '';
-- What a change touched, for the search by radio. It is NULL where that is long, or older than the column.
ALTER TABLE mcprov_audit ADD trace bytea;
