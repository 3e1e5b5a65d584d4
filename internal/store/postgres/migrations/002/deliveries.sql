ALTER TABLE mcprov_ledger ADD version bigint NOT NULL DEFAULT 0;

-- The hash of the copy that was served, as format1.Copies finds it.
ALTER TABLE mcprov_served ADD device_copy bytea NOT NULL DEFAULT '\x00000000000000000000000000000000';
UPDATE mcprov_served AS s SET device_copy = substring(sha256(coalesce(r.device_copy, '')) FOR 16)
    FROM mcprov_revisions AS r
    WHERE (r.kind, r.xui, r.domain, r.name, r.number, r.tree) = (s.kind, s.xui, s.domain, s.name, s.revision, s.tree);
