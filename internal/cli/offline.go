package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"mcprov/internal/auth"
	"mcprov/internal/catalog"
	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/server"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

// folderPreviewer answers from a folder, by the same code as a server.
type folderPreviewer struct {
	ctx     context.Context
	service *provision.Service
}

// owner can read the folder, so nothing in it is hidden from them.
var owner = auth.Principal{Name: "offline", Role: auth.Admin}

// withFolder applies a folder to a throw-away store, and previews from that.
func withFolder(cmd *cobra.Command, folder string, use func(previewer) error) (err error) {
	dir, err := openFolder(folder)
	if err != nil {
		return err
	}
	fleet, err := provision.ReadFleet(dir)
	if err != nil {
		return err
	}
	if len(fleet.Documents) == 0 {
		return fmt.Errorf("%s holds no *.xml; `mcprov template new` prints one to start from", folder)
	}
	scratch, err := os.MkdirTemp("", "mcprov-preview-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	ctx := cmd.Context()
	st, err := server.Storage{Dir: scratch}.Open(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, st.Close()) }()
	service, err := provision.Open(ctx, st, provision.Config{Domains: domainsOf(fleet)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, service.Close(ctx)) }()
	if _, err := service.Apply(ctx, owner, fleet, provision.WriteOptions{}); err != nil {
		return err
	}
	return use(folderPreviewer{ctx, service})
}

// domainsOf returns the domains that a fleet's documents name, by alphabet. If
// they name none, any will do to report their errors.
func domainsOf(fleet provision.Fleet) (domains []string) {
	for _, p := range fleet.Documents {
		if valid, err := provision.CheckDomains([]string{cmp.Or(mcs.Read(p.Text, mcs.Options{}).Domain, p.Domain)}); err == nil {
			domains = append(domains, valid...)
		}
	}
	if len(domains) == 0 {
		return []string{templates.DemoDomain}
	}
	slices.Sort(domains)
	return domains
}

func (f folderPreviewer) findDevice(typed string, noCheckDigit bool) (ueid.Device, error) {
	if err := checkDigits([]string{typed}, noCheckDigit); err != nil {
		return ueid.Device{}, err
	}
	return f.service.FindDevice(f.ctx, owner, "", typed, !noCheckDigit)
}

func (f folderPreviewer) preview(req provision.PreviewRequest) (*provision.Preview, error) {
	return f.service.Preview(f.ctx, owner, req)
}

func (f folderPreviewer) fetch(w io.Writer, req provision.PreviewRequest, format string) error {
	body, err := f.service.Download(f.ctx, owner, req, catalog.Format(format))
	if err == nil {
		_, err = w.Write(body.Bytes)
	}
	return err
}
