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
	for _, doc := range folder.Documents {
		fleet.Documents = append(fleet.Documents, Put{Name: path.Base(doc.Path), File: doc.Path, Domain: doc.Domain, Text: doc.Text, folder: doc.Folder})
	}
	if folder.RangesPath != "" {
		fleet.Ranges, err = ReadRanges(folder.Ranges, rangefile.Options{})
	}
	return fleet, err
}

// ReadRanges is rangefile.Read with its failure as a refusal.
func ReadRanges(data []byte, opt rangefile.Options) (*rangefile.File, error) {
	file, err := rangefile.Read(data, opt)
	if err != nil && AsError(err).Code == CodeInternal {
		return nil, Refuse(CodeInvalidRanges, "%v", err)
	}
	return file, err
}
