package cli

import (
	"archive/tar"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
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
	var reading readingFlags
	cmd := saveCommand(c, true, "apply DIR", "Make the server match a folder of documents, ranges and radios, in one change", 1, 1, func(cmd *cobra.Command, args []string) (request, error) {
		q, err := reading.addTo(query{"prune": on(prune), "force": on(force), "no_check_digit": on(noCheckDigit)})
		if err != nil {
			return request{}, err
		}
		fleet, err := readFleet(cmd, args[0])
		return withJSON(post(q, "apply"), fleet), err
	})
	reading.add(cmd)
	cmd.Flags().BoolVar(&prune, "prune", false, "remove the documents, registered ranges and radios' records that the folder lacks, in the domains that it has a document of")
	cmd.Flags().BoolVar(&force, "force", false, "prune templates with registered ranges although the folder has no ranges file")
	addNoCheckDigit(cmd, &noCheckDigit)
	return cmd
}

// readFleet reads a folder that fits one request, and names the files that it passes over.
func readFleet(cmd *cobra.Command, name string) (api.Fleet, error) {
	dir, err := openFolder(name)
	if err != nil {
		return api.Fleet{}, err
	}
	listing, err := fleetdir.List(dir)
	if err != nil {
		return api.Fleet{}, err
	}
	printNotices(cmd.ErrOrStderr(), listing.Notices())
	if len(listing.DocumentPaths) == 0 && listing.RangesPath == "" && listing.RadiosPath == "" {
		return api.Fleet{}, fmt.Errorf("%s holds no *.xml and no %s; `mcprov export` writes a folder to start from", name, provision.RangesFile)
	}
	if err := checkFleetSize(dir, name, listing); err != nil {
		return api.Fleet{}, err
	}
	folder, err := listing.Read(dir)
	if err != nil {
		return api.Fleet{}, err
	}
	fleet := api.Fleet{Ranges: folder.Ranges, Radios: folder.Radios}
	for _, doc := range folder.Documents {
		fleet.Documents = append(fleet.Documents, api.Upload{Name: path.Base(doc.Path), File: filepath.Join(name, doc.Path), Domain: doc.Domain, Text: string(doc.Text)})
	}
	return fleet, nil
}

// checkFleetSize refuses a folder that cannot fit one request, before it is held in memory.
func checkFleetSize(dir fs.FS, name string, listing fleetdir.Listing) error {
	size := listing.DocumentBytes + int64(base64.StdEncoding.EncodedLen(int(listing.RangesBytes+listing.RadiosBytes)))
	// JSON writes some characters as six. Only a folder that this could take over the limit is looked at.
	if size <= api.MaxFleet && size+5*listing.DocumentBytes > api.MaxFleet {
		for _, document := range listing.DocumentPaths {
			text, err := fleetdir.ReadDocument(dir, document)
			if err != nil {
				return err
			}
			encoded, _ := json.Marshal(string(text)) // a string always can be
			size += int64(len(encoded) - len(text))
			if size > api.MaxFleet {
				break
			}
		}
	}
	if size > api.MaxFleet {
		return fmt.Errorf("%s is too large: its files have %d MiB, which as one request is over the limit of %d MiB; apply a part at a time, such as one domain's folder, and import the ranges by themselves",
			name, (listing.DocumentBytes+listing.RangesBytes+listing.RadiosBytes)>>20, api.MaxFleet>>20)
	}
	return nil
}

func exportCommand(c *client) *cobra.Command {
	var prune bool
	cmd := command("export DIR", "Write every document, the registered ranges and the radios' records into a folder that apply takes", 1, 1, func(cmd *cobra.Command, args []string) error {
		resp, err := c.do(get(query{"with_radios": on(true)}, "export"))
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
	present, err := fleetdir.List(root.FS())
	if err != nil {
		return err
	}
	for _, name := range present.DocumentPaths {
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
	say(cmd.OutOrStdout(), "Exported %s and %s to %s.", provision.Count(len(files)-2, "document"), provision.RangesFile, dir)
	say(cmd.OutOrStdout(), "The radios' records are in %s.", filepath.Join(dir, fleetdir.RadiosFile))
	return nil
}
