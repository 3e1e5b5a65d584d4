package api

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"os"

	"mcprov/internal/provision"
)

// BackupInfo is what a restore did or, in a dry run, would do.
type BackupInfo struct {
	provision.BackupInfo
	// Fingerprint identifies the backup of a dry run.
	Fingerprint string `json:"fingerprint,omitempty"`
}

var backupRoutes = []route{
	{
		method: http.MethodGet, path: "/backup", id: "backup", summary: "Get a consistent copy of the whole installation, secrets included.",
		params: []param{{"salvage", boolean, "Go past damage to the store's history. The backup names what it lacks."}},
		result: bytesOf(mediaAny), handle: backup,
	},
	{
		method: http.MethodPost, path: "/restore", id: "restore", summary: "Verify a backup, and put it in place of the whole installation, tokens included.",
		params: []param{dryRunParam, reviewedParam, {"force", boolean, "Replace a server that has been changed since it first started."}},
		body:   bytesOf(mediaAny), result: jsonOf[BackupInfo](), handle: restore,
	},
	{
		method: http.MethodGet, path: "/check", id: "check", summary: "Verify the store. The answer lists its problems.",
		result: jsonOf[provision.Verdict](),
		handle: func(c *call) error { return c.reply(c.s.Check(c.ctx(), c.who)) },
	},
}

func backup(c *call) error {
	c.Header("Content-Type", mediaAny)
	err := c.s.Backup(c.ctx(), c.who, c.Writer, provision.BackupOptions{
		Salvage: c.flag("salvage"),
		// The commands of format 1 do not name themselves. Any other client can restore what they get, too.
		AsFormat1: isUnnamedGoClient(c.Request),
	})
	if err != nil && c.Writer.Written() {
		c.Writer.Flush() // the backup's last record says why it ends
	}
	return err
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
	opt := c.writeOptions()
	return c.reply(RestoreReviewed(file, opt, func() (*provision.BackupInfo, error) {
		return c.s.Restore(c.ctx(), c.who, file, c.flag("force"), opt)
	}))
}

// RestoreReviewed runs a restore from the start of a backup, unless another
// backup was reviewed. A restore replaces everything, so its plan is the backup
// itself, whatever the server holds.
func RestoreReviewed(backup io.ReadSeeker, opt provision.WriteOptions, run func() (*provision.BackupInfo, error)) (*BackupInfo, error) {
	var fingerprint string
	if opt.DryRun || opt.Reviewed != "" {
		var err error
		fingerprint, err = fingerprintOf(backup)
		if err != nil {
			return nil, err
		}
	}
	if opt.Reviewed != "" && opt.Reviewed != fingerprint {
		return nil, provision.Refuse(provision.CodePlanChanged, "this is not the backup that was reviewed, so nothing was changed; make a dry run of this one")
	}
	if _, err := backup.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	info, err := run()
	if err != nil {
		return nil, err
	}
	return &BackupInfo{BackupInfo: *info, Fingerprint: fingerprint}, nil
}

func fingerprintOf(backup io.ReadSeeker) (string, error) {
	if _, err := backup.Seek(0, io.SeekStart); err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err := io.Copy(hash, backup)
	return hex.EncodeToString(hash.Sum(nil)[:8]), err
}
