-- Why a change was made, as its writer gave it.
ALTER TABLE mcprov_audit ADD reason text NOT NULL DEFAULT '';
