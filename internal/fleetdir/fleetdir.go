// Package fleetdir reads a fleet from a folder: documents as people save them,
// in any sub-folder, and a ranges file at the top.
package fleetdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
	"mcprov/internal/xmldoc"
)

var rangesNames = []string{"ranges.csv", "ranges.tsv", "ranges.txt", "ranges.xlsx"}

// Document is one XML file.
type Document struct {
	Path string // within the folder
	// Domain is set if the file lies under DOMAIN/KIND/, which is how a profile names its domain.
	Domain string
	// Folder is that first folder, even if it has no dot and so need not be a domain.
	Folder string
	Text   []byte // UTF-8
}

// Folder is what a folder holds.
type Folder struct {
	Documents []Document
	// RangesPath is "" if there is no ranges file.
	RangesPath string
	Ranges     []byte
}

// List returns the paths of every *.xml, and of the ranges file or "". Names that
// start with a dot, such as .git, are passed over.
func List(dir fs.FS) (documents []string, ranges string, err error) {
	err = fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
		switch hidden := name != "." && strings.HasPrefix(path.Base(name), "."); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir():
		case entry.Type() == fs.ModeSymlink && isFolder(dir, name):
			return fmt.Errorf("%s is a link to a folder, which is not followed; put the folder itself there", name)
		case strings.EqualFold(path.Ext(name), ".xml"):
			documents = append(documents, name)
		case !slices.Contains(rangesNames, strings.ToLower(path.Base(name))):
		case path.Dir(name) != ".":
			return fmt.Errorf("%s is a ranges file in a sub-folder; move it to the top, or rename it", name)
		case ranges != "":
			return fmt.Errorf("%s and %s are both ranges files; keep one", ranges, name)
		default:
			ranges = name
		}
		return nil
	})
	return documents, ranges, err
}

func isFolder(dir fs.FS, name string) bool {
	info, err := fs.Stat(dir, name)
	return err == nil && info.IsDir()
}

// Read reads what List finds. It reports all the files that cannot be read.
func Read(dir fs.FS) (*Folder, error) {
	documents, ranges, err := List(dir)
	if err != nil {
		return nil, err
	}
	folder := &Folder{RangesPath: ranges}
	if ranges != "" {
		folder.Ranges, err = readAtMost(dir, ranges, rangefile.MaxSize)
	}
	for _, name := range documents {
		err = errors.Join(err, folder.addDocument(dir, name))
	}
	return folder, err
}

func (f *Folder) addDocument(dir fs.FS, name string) error {
	raw, err := readAtMost(dir, name, xmldoc.MaxSize)
	if err != nil {
		return err
	}
	doc := Document{Path: name}
	if doc.Text, err = xmldoc.ToUTF8(raw); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if parts := strings.Split(name, "/"); len(parts) > 2 {
		if _, err := mcs.ParseKind(parts[1]); err == nil {
			doc.Folder = strings.ToLower(parts[0])
		}
	}
	if strings.Contains(doc.Folder, ".") {
		doc.Domain = doc.Folder
	}
	f.Documents = append(f.Documents, doc)
	return nil
}

// readAtMost reads one byte more than limit, so that the file's reader refuses it.
func readAtMost(dir fs.FS, name string, limit int64) ([]byte, error) {
	file, err := dir.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit+1))
}
