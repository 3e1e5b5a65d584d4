package xlsx

import (
	"encoding/xml"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// sharedTexts is the table that text cells refer to, in one piece of memory.
type sharedTexts struct {
	all    string
	ends   []uint32
	struck map[int]bool
}

func (b *Book) readSharedTexts(part string) error {
	if part == "" {
		return nil
	}
	var all strings.Builder
	texts := sharedTexts{struck: map[int]bool{}}
	err := b.eachInPart(part, func(d *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return d.Skip()
		}
		text, struck, err := readRichText(d)
		if all.Len()+len(text)+4*len(texts.ends) > maxText {
			return LimitError(fmt.Sprintf("the workbook has more than %d MiB of text; split it", maxText>>20))
		}
		if struck {
			texts.struck[len(texts.ends)] = true
		}
		all.WriteString(text)
		texts.ends = append(texts.ends, uint32(all.Len()))
		return err
	})
	texts.all = all.String()
	b.texts = texts
	return err
}

func (t *sharedTexts) at(index string) (text string, struck bool, err error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	if err != nil || i < 0 || i >= len(t.ends) {
		return "", false, fmt.Errorf("it refers to the text %.20q, which the workbook lacks", index)
	}
	start := uint32(0)
	if i > 0 {
		start = t.ends[i-1]
	}
	return t.all[start:t.ends[i]], t.struck[i], nil
}

// readRichText joins the runs of a text, less its phonetic guides.
func readRichText(d *xml.Decoder) (text string, struck bool, err error) {
	var runs []string
	err = eachElement(d, func(e xml.StartElement) error {
		switch e.Name.Local {
		case "t":
			run, err := readCharacters(d)
			runs = append(runs, run)
			return err
		case "rPh":
			return d.Skip()
		case "strike":
			struck = struck || isOn(attribute(e, "val"))
		}
		return errEnter
	})
	return unescape(strings.Join(runs, "")), struck, err
}

// isOn reads a property of a font, which is on unless it says otherwise.
func isOn(value string) bool { return value == "" || isTrue(value) }

func readCharacters(d *xml.Decoder) (string, error) {
	var text strings.Builder
	for {
		token, err := d.Token()
		if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			return "", fmt.Errorf("a value holds the element %.40q", token.Name.Local)
		case xml.EndElement:
			return text.String(), nil
		}
	}
}

// escape is how a workbook writes a character that XML cannot hold.
var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escape.ReplaceAllStringFunc(text, func(match string) string {
		code, _ := strconv.ParseUint(match[2:6], 16, 16)
		return string(rune(code))
	})
}
