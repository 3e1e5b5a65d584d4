package mcs

import (
	"strconv"

	"mcprov/internal/schema"
	"mcprov/internal/ueid"
)

// Claim is a statement in a template's UE-id element that some devices get it.
type Claim struct {
	Range    ueid.Range
	Line     int
	Selector string // the XCAP node selector of the element, not percent-encoded
}

// The rows that every template has.
var (
	templateAttrs = rows{
		domainAttr,
		{Name: "XUI-URI", Occurs: optional, Type: absoluteURI.Tolerant(), Drop: true},
		{Name: "Instance-ID-URN", Occurs: optional, Type: absoluteURI.Tolerant(), Drop: true},
	}
	nameRow = row{Name: "name", Occurs: optional, Repeated: schema.Warn("repeated-element"), Attrs: rows{schema.Lang, indexAttr},
		Type: schema.Token, MO: "Name", Help: "Name of the configuration, for display"}
)

var instanceID = schema.Chr(func(text string) schema.Reading {
	if _, err := ueid.ParseURN(text); err != nil {
		return schema.Refuse("be a URN such as urn:gsma:imei:35875810-123456-0, or urn:uuid: and a UUID")
	}
	return schema.Accept(text)
})

// The names of the element that holds a template's claims.
const (
	mcpttUEID   = "mcptt-UE-id"
	mcvideoUEID = "mcvideo-UE-id"
)

// ueIDRow is the UE-id element (TS 24.484 7.2.2.1, 7.2.2.6).
func ueIDRow(name string, aliases ...string) row {
	digits := func(name string, occurs schema.Occurs, n, what string) row {
		return row{Name: name, Occurs: occurs, Attrs: indexed, AnyAttr: true,
			Type:   schema.Pattern(`\d{`+n+`}`, "exactly "+n+" digits, leading zeros included"),
			Phrase: "syntactically incorrect " + what + ": {value}"}
	}
	return row{Name: name, Aliases: aliases, Occurs: many, Drop: true, Attrs: indexed, AnyAttr: true, Rows: rows{anyOrder(
		row{Name: "Instance-ID-URN", Occurs: many, Type: instanceID, Phrase: "syntactically incorrect Instance ID URN: {value}"},
		row{Name: "IMEI-range", Occurs: many, Attrs: indexed, AnyAttr: true, Rows: extensible(
			digits("TAC", once, "8", "Type Allocation Code"),
			anyOrder(
				digits("SNR", many, "6", "Serial Number"),
				row{Name: "SNR-range", Occurs: many, Attrs: indexed, AnyAttr: true, Check: checkSNROrder, Rows: extensible(
					digits("Low-SNR", once, "6", "Serial Number range"),
					digits("High-SNR", once, "6", "Serial Number range"),
				)},
			),
		)},
		anyExts, foreign,
	)}}
}

func checkSNROrder(n *schema.Node) {
	low, lowOK := number(n.Find("Low-SNR"))
	high, highOK := number(n.Find("High-SNR"))
	if lowOK && highOK && low > high {
		n.Find("Low-SNR").Report(schema.Verdict{Code: "reversed-range", Phrase: "syntactically incorrect Serial Number range: {value}"},
			"Low-SNR is %06d; it must not be above High-SNR, %06d", low, high)
	}
}

// number returns the value of a node that is there, valid and numeric.
func number(n *schema.Node) (uint32, bool) {
	if n == nil || !n.Valid {
		return 0, false
	}
	v, err := strconv.ParseUint(n.Text, 10, 32)
	return uint32(v), err == nil
}

func templateFacts(d *Document, root *schema.Node, opt Options) {
	d.readDomain(root, opt)
	d.Title = root.Find("name").Value()
	if d.Kind.NamesDefaultProfile() {
		d.readDefaultProfile(root)
	}
	ueID := d.Kind.descriptor().ueID
	d.Default = root.Find(ueID) == nil
	for id := range root.All(ueID) {
		for _, n := range id.Children {
			switch {
			case n.Row == nil:
			case n.Name == "IMEI-range":
				d.claimSerials(n)
			case n.Name == "Instance-ID-URN":
				if device, err := ueid.ParseURN(n.Text); err == nil {
					d.claim(n, ueid.Instance(device))
				}
			}
		}
	}
}

// claimSerials adds the claims of an IMEI-range. A faulty or misspelt serial
// number claims nothing, and never the whole TAC.
func (d *Document) claimSerials(imeiRange *schema.Node) {
	tac, ok := number(imeiRange.Find("TAC"))
	if !ok {
		return
	}
	whole := true
	for _, n := range imeiRange.Children {
		low, high := n, n
		switch {
		case n.Row == nil:
			whole = whole && !n.Dropped
			continue
		case n.Name == "SNR-range":
			low, high = n.Find("Low-SNR"), n.Find("High-SNR")
		case n.Name != "SNR":
			continue
		}
		whole = false
		first, firstOK := number(low)
		last, lastOK := number(high)
		if firstOK && lastOK && first <= last {
			d.claim(n, ueid.Serials(tac, first, last))
		}
	}
	if whole {
		d.claim(imeiRange, ueid.WholeTAC(tac))
	}
}

func (d *Document) claim(n *schema.Node, r ueid.Range) {
	d.Claims = append(d.Claims, Claim{Range: r, Line: n.Line, Selector: n.Selector()})
}
