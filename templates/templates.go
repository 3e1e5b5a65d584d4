// Package templates holds a starter document for each kind, and the demo fleet.
package templates

import (
	"bytes"
	"embed"
	"encoding/xml"
	"fmt"
	"io/fs"

	"mcprov/internal/mcs"
)

const (
	// DemoDomain is the domain of the demo fleet, and the one that the starters are written in.
	DemoDomain = "example.org"
	// DemoDevice is the IMEI of a demo radio that gets fire.xml, by a range, in every UE kind.
	DemoDevice = "358758101234566"
)

//go:embed starter demo
var files embed.FS

// Starter returns a commented document of a kind for a domain, valid without a warning.
func Starter(kind mcs.Kind, domain string) ([]byte, error) {
	text, err := files.ReadFile("starter/" + kind.String() + ".xml")
	if err != nil {
		return nil, fmt.Errorf("there is no starter of the kind %q", kind)
	}
	var escaped bytes.Buffer
	xml.Escape(&escaped, []byte(domain))
	text = bytes.ReplaceAll(text, []byte(DemoDomain), escaped.Bytes())
	if len(mcs.Read(text, mcs.Options{}).Problems) > 0 {
		return nil, fmt.Errorf("%q is not a domain name; give one such as %s", domain, DemoDomain)
	}
	return text, nil
}

// Demo returns the demo fleet: a folder for each kind, named after it, and some radios' records.
func Demo() fs.FS {
	demo, err := fs.Sub(files, "demo")
	if err != nil {
		panic(err) // only for a malformed folder name
	}
	return demo
}
