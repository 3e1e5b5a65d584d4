package cli

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"

	"github.com/spf13/cobra"

	"mcprov/internal/api"
	"mcprov/internal/fleetdir"
	"mcprov/internal/provision"
)

func applyCommand(c *client) *cobra.Command {
	var prune, force, noCheckDigit bool
	cmd := writeCommand(c, "apply DIR", "Make the server match a folder of documents and a ranges file, in one change", 1, 1, func(_ *cobra.Command, args []string) (request, error) {
		dir, err := openFolder(args[0])
		if err != nil {
			return request{}, err
		}
		folder, err := fleetdir.Read(dir)
		if err != nil {
			return request{}, err
		}
		if len(folder.Documents) == 0 && folder.RangesPath == "" {
			return request{}, fmt.Errorf("%s holds no *.xml and no %s; `mcprov export` writes a folder to start from", args[0], provision.RangesFile)
		}
		fleet := api.Fleet{Ranges: folder.Ranges}
		for _, doc := range folder.Documents {
			fleet.Documents = append(fleet.Documents, api.Upload{Name: path.Base(doc.Path), File: filepath.Join(args[0], doc.Path), Domain: doc.Domain, Text: string(doc.Text)})
		}
		return withJSON(post(query{"prune": on(prune), "force": on(force), "no_check_digit": on(noCheckDigit)}, "apply"), fleet), nil
	})
	cmd.Flags().BoolVar(&prune, "prune", false, "remove the documents and registered ranges that the folder lacks, in the domains that it has a document of")
	cmd.Flags().BoolVar(&force, "force", false, "prune templates with registered ranges although the folder has no ranges file")
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

func exportCommand(c *client) *cobra.Command {
	var prune bool
	cmd := command("export DIR", "Write every document and the registered ranges into a folder that apply takes", 1, 1, func(cmd *cobra.Command, args []string) error {
		resp, err := c.do(get(nil, "export"))
		if err != nil {
			return err
		}
		defer resp.Body.Close()
		files, err := readArchive(resp.Body)
		if err != nil {
			return fmt.Errorf("the export did not arrive whole, so nothing was written: %w", err)
		}
		return writeFolder(cmd, args[0], files, prune)
	})
	cmd.Flags().BoolVar(&prune, "prune", false, "delete the folder's *.xml files that the server does not have")
	return cmd
}

func readArchive(r io.Reader) (map[string][]byte, error) {
	files, archive := map[string][]byte{}, tar.NewReader(r)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files, nil
		} else if err != nil {
			return nil, err
		}
		files[header.Name], err = io.ReadAll(archive)
		if err != nil {
			return nil, err
		}
	}
}

// writeFolder writes files below dir and nowhere else, for the owner alone since they may hold secrets.
func writeFolder(cmd *cobra.Command, dir string, files map[string][]byte, prune bool) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	for name, content := range files {
		if err := errors.Join(root.MkdirAll(path.Dir(name), 0o700), root.WriteFile(name, content, 0o600)); err != nil {
			return err
		}
	}
	present, _, err := fleetdir.List(root.FS())
	if err != nil {
		return err
	}
	for _, name := range present {
		switch _, exported := files[name]; {
		case exported:
		case prune:
			if err := root.Remove(name); err != nil {
				return err
			}
			say(cmd.ErrOrStderr(), "deleted %s", filepath.Join(dir, name))
		default:
			say(cmd.ErrOrStderr(), "note: %s is not from the server, and apply would save it; --prune deletes it", filepath.Join(dir, name))
		}
	}
	say(cmd.OutOrStdout(), "Exported %s and %s to %s.", provision.Count(len(files)-1, "document"), provision.RangesFile, dir)
	return nil
}
