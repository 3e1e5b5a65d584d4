// Package fleetdir reads a fleet from a folder: documents as people save them,
// in any sub-folder, and at the top a ranges file and the radios' records.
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

// RadiosFile is the name of the radios' records in a folder.
const RadiosFile = "radios.csv"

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

// Listing is the files of a folder, before any is read.
type Listing struct {
	DocumentPaths []string
	// RangesPath and RadiosPath are "" if there is no such file.
	RangesPath, RadiosPath                  string
	DocumentBytes, RangesBytes, RadiosBytes int64
	// Unread are the other files.
	Unread []string
}

// Folder is what a folder holds.
type Folder struct {
	Listing
	Documents      []Document
	Ranges, Radios []byte
}

// List finds every *.xml, the ranges file and the radios file. Names that start with a dot, such as .git, are passed over.
func List(dir fs.FS) (Listing, error) {
	var l Listing
	err := fs.WalkDir(dir, ".", func(name string, entry fs.DirEntry, err error) error {
		switch hidden := name != "." && strings.HasPrefix(path.Base(name), "."); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden && (isDocument(name) || isRanges(strings.TrimPrefix(path.Base(name), "."))):
			l.Unread = append(l.Unread, name)
		case hidden || entry.IsDir():
		case entry.Type() == fs.ModeSymlink && isFolder(dir, name):
			return fmt.Errorf("%s is a link to a folder, which is not followed; put the folder itself there", name)
		case isDocument(name):
			l.DocumentPaths = append(l.DocumentPaths, name)
			l.DocumentBytes += sizeOf(dir, name)
		case strings.EqualFold(name, RadiosFile) && l.RadiosPath == "":
			l.RadiosPath, l.RadiosBytes = name, sizeOf(dir, name)
		case !isRanges(name):
			l.Unread = append(l.Unread, name)
		case path.Dir(name) != ".":
			return fmt.Errorf("%s is a ranges file in a sub-folder; move it to the top, or rename it", name)
		case l.RangesPath != "":
			return fmt.Errorf("%s and %s are both ranges files; keep one", l.RangesPath, name)
		default:
			l.RangesPath, l.RangesBytes = name, sizeOf(dir, name)
		}
		return nil
	})
	return l, err
}

func isDocument(name string) bool { return strings.EqualFold(path.Ext(name), ".xml") }

func isRanges(name string) bool {
	return slices.Contains(rangesNames, strings.ToLower(path.Base(name)))
}

// sizeOf follows a link. It leaves a file that cannot be found for Read to report.
func sizeOf(dir fs.FS, name string) int64 {
	info, err := fs.Stat(dir, name)
	if err != nil {
		return 0
	}
	return info.Size()
}

// Notices names each file that is not read, and why.
func (l Listing) Notices() []string {
	var notices []string
	for _, name := range l.Unread {
		why := "only *.xml and one of " + strings.Join(rangesNames, ", ") + " are, and " + RadiosFile + " at the top"
		if strings.HasPrefix(path.Base(name), ".") {
			why = "its name starts with a dot"
		}
		notices = append(notices, fmt.Sprintf("%s was not read: %s", name, why))
	}
	return notices
}

func isFolder(dir fs.FS, name string) bool {
	info, err := fs.Stat(dir, name)
	return err == nil && info.IsDir()
}

// Read reads what List finds.
func Read(dir fs.FS) (*Folder, error) {
	listing, err := List(dir)
	if err != nil {
		return nil, err
	}
	return listing.Read(dir)
}

// Read reads the listed files. It reports all that cannot be read.
func (l Listing) Read(dir fs.FS) (folder *Folder, err error) {
	if l.RangesBytes > rangefile.MaxSize {
		return nil, fmt.Errorf("%s: %w: it has more than %d MiB; split it", l.RangesPath, rangefile.ErrTooLarge, rangefile.MaxSize>>20)
	}
	folder = &Folder{Listing: l}
	if l.RangesPath != "" {
		folder.Ranges, err = readAtMost(dir, l.RangesPath, rangefile.MaxSize)
	}
	if err == nil && l.RadiosPath != "" {
		folder.Radios, err = readAtMost(dir, l.RadiosPath, rangefile.MaxSize)
	}
	for _, name := range l.DocumentPaths {
		err = errors.Join(err, folder.addDocument(dir, name))
	}
	return folder, err
}

// ReadDocument returns an XML file as UTF-8.
func ReadDocument(dir fs.FS, name string) ([]byte, error) {
	raw, err := readAtMost(dir, name, xmldoc.MaxSize)
	if err != nil {
		return nil, err
	}
	text, err := xmldoc.ToUTF8(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return text, nil
}

func (f *Folder) addDocument(dir fs.FS, name string) error {
	text, err := ReadDocument(dir, name)
	if err != nil {
		return err
	}
	doc := Document{Path: name, Text: text}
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
