package mo

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// mgmtTree is the document type that TNDS and DDF share.
type mgmtTree struct {
	XMLName xml.Name   `xml:"MgmtTree"`
	Man     string     `xml:"Man"`
	Mod     string     `xml:"Mod"`
	Nodes   []*xmlNode `xml:"Node"`
}

type xmlNode struct {
	Name    string        `xml:"NodeName"`
	Path    string        `xml:"Path"`
	Format  choice        `xml:"RTProperties>Format"`
	DDFName *string       `xml:"RTProperties>Type>DDFName"`
	DF      *dfProperties `xml:"DFProperties"`
	Value   *string       `xml:"Value"`
	Nodes   []*xmlNode    `xml:"Node"`
}

type dfProperties struct {
	Access      choice   `xml:"AccessType"`
	Default     string   `xml:"DefaultValue"`
	Description string   `xml:"Description"`
	Format      choice   `xml:"DFFormat"`
	Occurrence  choice   `xml:"Occurrence"`
	Title       string   `xml:"DFTitle"`
	MIME        []string `xml:"DFType>MIME"`
	DDFName     string   `xml:"DFType>DDFName"`
}

// choice is an element that says its meaning by the names of its children.
type choice struct {
	Options []struct {
		XMLName xml.Name
		Text    string `xml:",chardata"`
	} `xml:",any"`
}

func (c choice) name() string {
	if len(c.Options) == 0 {
		return ""
	}
	return c.Options[0].XMLName.Local
}

func readMgmtTree(data []byte) (*mgmtTree, error) {
	d := xml.NewDecoder(transform.NewReader(bytes.NewReader(data), unicode.BOMOverride(transform.Nop)))
	d.CharsetReader = charsetReader
	var doc mgmtTree
	if err := d.Decode(&doc); errors.Is(err, io.EOF) {
		return nil, errors.New("no MgmtTree element")
	} else if err != nil {
		return nil, err
	}
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if start, ok := token.(xml.StartElement); ok {
			return nil, fmt.Errorf("%s follows the MgmtTree; give one document at a time", start.Name.Local)
		}
	}
	if len(doc.Nodes) == 0 {
		return nil, errors.New("the MgmtTree has no Node")
	}
	return &doc, nil
}

func charsetReader(label string, in io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(label), "utf-16") {
		return in, nil // already converted, by its byte order mark
	}
	enc, err := htmlindex.Get(label)
	if err != nil {
		return nil, errors.New("unknown encoding; save the file as UTF-8")
	}
	return enc.NewDecoder().Reader(in), nil
}

// appendElement writes no numeric reference and no &apos;, which DM clients
// built on the SyncML Reference Toolkit store wrongly or crash on.
func appendElement(b []byte, name, text string) []byte {
	b = append(append(append(b, '<'), name...), '>')
	for i, r := range text {
		switch {
		case r == '&':
			b = append(b, "&amp;"...)
		case r == '<':
			b = append(b, "&lt;"...)
		case r == '>' && strings.HasSuffix(text[:i], "]]"):
			b = append(b, "&gt;"...)
		case isXMLChar(r):
			b = utf8.AppendRune(b, r)
		default:
			b = utf8.AppendRune(b, utf8.RuneError)
		}
	}
	return append(append(append(b, "</"...), name...), '>')
}

// orChr keeps a document well-formed when a node built by hand has no DM format.
func (f Format) orChr() Format {
	if f.check() != nil {
		return Chr
	}
	return f
}
