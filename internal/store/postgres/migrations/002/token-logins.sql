-- The layout codec.DigestLogins; the default is an empty list.
ALTER TABLE mcprov_tokens ADD logins bytea NOT NULL DEFAULT '\x00';
