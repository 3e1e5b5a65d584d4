// Package wbxml reads and writes WAP Binary XML with the three code pages of
// OMA DM 1.2. None of them has attributes.
package wbxml

import "strings"

// Page is a code page: what a namespace is to XML.
type Page byte

// The code pages of OMA DM 1.2.
const (
	SyncML Page = iota
	MetInf
	DDF
)

// The global tokens and tag bits of WBXML 1.2, clauses 5.8.2 and 7.1.
const (
	switchPage    = 0x00
	end           = 0x01
	entity        = 0x02
	inlineString  = 0x03
	tableString   = 0x83
	opaque        = 0xC3
	hasContent    = 0x40
	hasAttributes = 0x80
	tagMask       = 0x3F
	firstTag      = 0x05
)

// Character sets, by IANA MIBenum.
const (
	charsetUnknown = 0
	charsetASCII   = 3
	charsetUTF8    = 106
)

const (
	syncMLNumber = 0x1201
	ddfID        = "-//OMA//DTD-DM-DDF 1.2//EN" // has no number
	reserved     = "-"
)

// tagNames lists each page's tags in token order, from firstTag.
var tagNames = [...][]string{
	SyncML: strings.Fields(`Add Alert Archive Atomic Chal Cmd CmdID CmdRef Copy Cred Data
		Delete Exec Final Get Item Lang LocName LocURI Map MapItem Meta MsgID MsgRef NoResp NoResults Put
		Replace RespURI Results Search Sequence SessionID SftDel Source SourceRef Status Sync SyncBody SyncHdr SyncML Target TargetRef
		- VerDTD VerProto NumberOfChanges MoreData Field Filter Record FilterType SourceParent TargetParent Move Correlator`),
	MetInf: strings.Fields(`Anchor EMI Format FreeID FreeMem Last Mark MaxMsgSize Mem MetInf Next
		NextNonce SharedMem Size Type Version MaxObjSize FieldLevel`),
	DDF: strings.Fields(`AccessType ACL Add b64 bin bool chr CaseSense CIS Copy CS
		date DDFName DefaultValue Delete Description DFFormat DFProperties DFTitle DFType Dynamic Exec float Format Get int Man
		MgmtTree MIME Mod Name Node node NodeName null Occurrence One OneOrMore OneOrN Path Permanent Replace RTProperties
		Scope Size time Title TStamp Type Value VerDTD VerNo xml ZeroOrMore ZeroOrN ZeroOrOne`),
}

var tagTokens = func() (tokens [len(tagNames)]map[string]byte) {
	for page, names := range tagNames {
		tokens[page] = make(map[string]byte, len(names))
		for i, name := range names {
			tokens[page][name] = byte(firstTag + i)
		}
	}
	return tokens
}()

func (p Page) name(token byte) (string, bool) {
	i := int(token&tagMask) - firstTag
	if i < 0 || i >= len(tagNames[p]) || tagNames[p][i] == reserved {
		return "", false
	}
	return tagNames[p][i], true
}
