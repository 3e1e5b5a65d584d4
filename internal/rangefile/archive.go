package rangefile

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxResident bounds the parts that excelize holds in memory: all but the
// sheets and their text.
const maxResident = 128 << 20

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged or incomplete (%w); fetch it again, or open it in a spreadsheet and save it as .xlsx", err)
}

func partName(part *zip.File) string { return strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/")) }

// cellParts checks an archive against the limits before anything is parsed, and
// returns the parts that hold cells. archive/zip holds a part to its declared size.
func cellParts(data []byte) ([]*zip.File, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	var parts []*zip.File
	var unpacked, resident uint64
	for _, part := range archive.File {
		name, size := partName(part), min(part.UncompressedSize64, MaxUnpacked+1)
		unpacked += size
		if !strings.HasPrefix(name, "xl/worksheets/sheet") && name != "xl/sharedstrings.xml" {
			resident += size
		}
		if strings.HasSuffix(name, ".xml") && (strings.HasPrefix(name, "xl/worksheets/") || name == "xl/sharedstrings.xml") {
			parts = append(parts, part)
		}
	}
	switch {
	case unpacked > MaxUnpacked:
		return nil, fmt.Errorf("%w: the workbook unpacks to more than %d MiB; split it, or save it as CSV", ErrTooLarge, MaxUnpacked>>20)
	case resident > maxResident:
		return nil, fmt.Errorf("%w: the workbook has more than %d MiB of pictures, styles and the like; save it as CSV", ErrTooLarge, maxResident>>20)
	case !slices.ContainsFunc(parts, func(part *zip.File) bool { return strings.HasPrefix(partName(part), "xl/worksheets/") }):
		return nil, errors.New("this is a ZIP archive or another kind of document (such as .ods, .xlsb or .numbers), not an .xlsx workbook; unpack it, or save the list as .xlsx or CSV")
	}
	var rows rowCounter
	for _, part := range parts {
		if err := unpack(part, func(r io.Reader) error { _, err := io.Copy(&rows, r); return err }); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func unpack(part *zip.File, read func(io.Reader) error) error {
	r, err := part.Open()
	if err == nil {
		defer r.Close()
		err = read(r)
	}
	if err != nil && !errors.Is(err, ErrTooLarge) {
		return damaged(fmt.Errorf("%s: %w", excerpt(part.Name), err))
	}
	return err
}

// rowCounter refuses a workbook far over MaxRows at the speed of unpacking it.
// It misses a tag that two writes share; the exact count is made when reading.
type rowCounter int

func (c *rowCounter) Write(p []byte) (int, error) {
	if *c += rowCounter(bytes.Count(p, []byte("</row>"))); *c > MaxRows+headerWindow {
		return 0, errTooManyRows
	}
	return len(p), nil
}

// inspect finds what excelize passes over in silence: it ends a sheet at the
// first XML error, and reads a formula that was never calculated as empty.
func inspect(ctx context.Context, parts []*zip.File) (uncalculated int, err error) {
	for _, part := range parts {
		err := unpack(part, func(r io.Reader) error {
			decoder := xml.NewDecoder(r)
			var isText, pending, inValue bool
			for ctx.Err() == nil {
				token, err := decoder.Token()
				if errors.Is(err, io.EOF) {
					return nil
				} else if err != nil {
					return err
				}
				switch token := token.(type) {
				case xml.StartElement:
					inValue = token.Name.Local == "v" || token.Name.Local == "t"
					switch token.Name.Local {
					case "c":
						isText = slices.Contains(token.Attr, xml.Attr{Name: xml.Name{Local: "t"}, Value: "str"})
					case "f":
						pending = true
					case "v":
						pending = pending && !isText // empty text is a result
					}
				case xml.CharData:
					pending = pending && !inValue
				case xml.EndElement:
					if inValue = false; token.Name.Local == "c" && pending {
						uncalculated, pending = uncalculated+1, false
					}
				}
			}
			return ctx.Err()
		})
		if err != nil {
			return 0, err
		}
	}
	return uncalculated, nil
}
