-- The hash of the rules that renamed the tree that was served; zero if none did.
ALTER TABLE mcprov_served ADD names bytea NOT NULL DEFAULT '\x00000000000000000000000000000000';
