// Package xlsx reads the cells of a workbook (ECMA-376) row by row, as a
// spreadsheet shows them. excelize's row reader will not do: it gives no cell's
// style or type, and ends a row or a sheet in silence at what it cannot parse.
package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"
)

// The limits of a workbook.
const (
	MaxUnpacked = 1 << 30 // bytes

	maxColumns  = 16_384
	maxCells    = 200_000_000 // bounds the work for rows that are nearly empty but very wide
	maxResident = 128 << 20   // bytes of a part that is decoded whole, such as the styles
	maxText     = 512 << 20   // bytes of shared text, with its index
)

// LimitError says which limit a workbook exceeds.
type LimitError string

func (e LimitError) Error() string { return string(e) }

var errNotWorkbook = errors.New("this is a ZIP archive or another kind of document (such as .ods, .xlsb or .numbers), not an .xlsx workbook; unpack it, or save the list as .xlsx or CSV")

func damaged(err error) error {
	return fmt.Errorf("the workbook is damaged or incomplete (%w); fetch it again, or open it in a spreadsheet and save it as .xlsx", err)
}

// Book is an open workbook. It is for one goroutine.
type Book struct {
	Sheets []*Sheet

	parts    map[string]*zip.File
	texts    sharedTexts
	styles   []style
	date1904 bool
	cells    int // read so far
	printer  printer
}

// Sheet is one worksheet.
type Sheet struct {
	Name   string
	Hidden bool
	// Length is the number of rows that are stored, empty ones included.
	Length int

	book   *Book
	part   string
	merges []area
}

type relationship struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

// Open checks a workbook against the limits, and reads all but its cells.
func Open(data []byte) (*Book, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	b := &Book{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range archive.File {
		// archive/zip holds a part to its declared size.
		unpacked += min(part.UncompressedSize64, MaxUnpacked+1)
		b.parts[partName(part.Name)] = part
	}
	if unpacked > MaxUnpacked {
		return nil, LimitError(fmt.Sprintf("the workbook unpacks to more than %d MiB; split it, or save it as CSV", MaxUnpacked>>20))
	}
	links, err := b.linksOf("")
	if err != nil {
		return nil, err
	}
	main := b.find(links, "/officeDocument", "xl/workbook.xml")
	if !strings.HasSuffix(main, ".xml") {
		return nil, errNotWorkbook
	}
	if links, err = b.linksOf(main); err != nil {
		return nil, err
	}
	if err := b.readSheetList(main, links); err != nil {
		return nil, err
	}
	if err := b.readStyles(b.find(links, "/styles", "xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readSharedTexts(b.find(links, "/sharedStrings", "xl/sharedstrings.xml"))
}

func partName(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:])
}

// linksOf returns a part's relationships, each with the name of a part as its target.
func (b *Book) linksOf(part string) ([]relationship, error) {
	folder, base := path.Split(part)
	name := folder + "_rels/" + base + ".rels"
	if b.parts[name] == nil {
		return nil, nil
	}
	var list struct {
		Links []relationship `xml:"Relationship"`
	}
	err := decodePart(b, name, &list)
	for i, link := range list.Links {
		if !strings.HasPrefix(link.Target, "/") {
			link.Target = folder + link.Target
		}
		list.Links[i].Target = partName(link.Target)
	}
	return list.Links, err
}

// find returns the part that a link of some type leads to, or the usual one, or "".
func (b *Book) find(links []relationship, typeEnding, usual string) string {
	for _, link := range links {
		if strings.HasSuffix(link.Type, typeEnding) && b.parts[link.Target] != nil {
			return link.Target
		}
	}
	if b.parts[usual] != nil {
		return usual
	}
	return ""
}

func (b *Book) readSheetList(main string, links []relationship) error {
	var workbook struct {
		Properties struct {
			Date1904 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(b, main, &workbook); err != nil {
		return err
	}
	if len(workbook.Sheets) == 0 {
		return errNotWorkbook
	}
	b.date1904 = isTrue(workbook.Properties.Date1904)
	targets := map[string]string{}
	for _, link := range links {
		targets[link.ID] = link.Target
	}
	taken := map[string]bool{}
	for _, listed := range workbook.Sheets {
		sheet := &Sheet{Name: listed.Name, Hidden: strings.HasSuffix(strings.ToLower(listed.State), "hidden"), book: b, part: targets[listed.Link]}
		if b.parts[sheet.part] == nil || taken[sheet.part] {
			return damaged(fmt.Errorf("the sheet %.80q is missing", listed.Name))
		}
		taken[sheet.part] = true
		if err := b.read(sheet.part, sheet.survey); err != nil {
			return err
		}
		b.Sheets = append(b.Sheets, sheet)
	}
	return nil
}

func isTrue(value string) bool { return value == "1" || value == "true" }
