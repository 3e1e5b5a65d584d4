-- The name that an organisation gave its folder in XCAP's global tree.
ALTER TABLE mcprov_revisions ADD folder text NOT NULL DEFAULT '';
