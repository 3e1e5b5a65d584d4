package api

import (
	"io"
	"net/http"
	"os"

	"mcprov/internal/provision"
)

var backupRoutes = []route{
	{
		method: http.MethodGet, path: "/backup", id: "backup", summary: "Get a consistent copy of the whole installation, secrets included.",
		result: bytesOf(mediaAny),
		handle: func(c *call) error {
			c.Header("Content-Type", mediaAny)
			return c.s.Backup(c.ctx(), c.who, c.Writer)
		},
	},
	{
		method: http.MethodPost, path: "/restore", id: "restore", summary: "Verify a backup, and put it in place of the whole installation, tokens included.",
		params: []param{dryRunParam, {"force", boolean, "Replace a server that has been changed since it first started."}},
		body:   bytesOf(mediaAny), result: jsonOf[provision.BackupInfo](), handle: restore,
	},
	{
		method: http.MethodGet, path: "/check", id: "check", summary: "Verify the store. The answer lists its problems.",
		result: jsonOf[provision.Verdict](),
		handle: func(c *call) error { return c.reply(c.s.Check(c.ctx(), c.who)) },
	},
}

// restore keeps the upload in a temporary file, since it is read twice and may be large.
func restore(c *call) error {
	if err := provision.NeedAllDomains(c.who); err != nil {
		return err
	}
	file, err := os.CreateTemp("", "mcprov-restore-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	if _, err := io.Copy(file, c.Request.Body); err != nil {
		return err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return c.reply(c.s.Restore(c.ctx(), c.who, file, c.flag("force"), c.writeOptions()))
}
