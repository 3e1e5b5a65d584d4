-- Why a request was refused, in a row whose channel is 0.
ALTER TABLE mcprov_ledger ADD refusal smallint NOT NULL DEFAULT 0 CHECK (refusal BETWEEN 0 AND 3);
