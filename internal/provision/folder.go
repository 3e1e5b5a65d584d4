package provision

import (
	"io/fs"
	"path"

	"mcprov/internal/fleetdir"
	"mcprov/internal/rangefile"
)

// ReadFleet returns the fleet that a folder holds.
func ReadFleet(dir fs.FS) (Fleet, error) {
	var fleet Fleet
	folder, err := fleetdir.Read(dir)
	if err != nil {
		return fleet, err
	}
	fleet.Notices = folder.Notices()
	for _, doc := range folder.Documents {
		fleet.Documents = append(fleet.Documents, Put{Name: path.Base(doc.Path), File: doc.Path, Domain: doc.Domain, Text: doc.Text, folder: doc.Folder})
	}
	if folder.RangesPath != "" {
		fleet.Ranges, err = ReadRanges(folder.Ranges, rangefile.Options{})
	}
	if err == nil && folder.RadiosPath != "" {
		fleet.Radios, err = ReadFleetRadios(folder.Radios, true)
	}
	return fleet, err
}
