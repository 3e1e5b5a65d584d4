package xmldoc

import (
	"bytes"
	"fmt"
	"unicode/utf8"
)

// Code says why a text was refused.
type Code string

// The reasons for a refusal.
const (
	NotWellFormed      Code = "not-well-formed"
	NotUTF8            Code = "not-utf-8"
	Doctype            Code = "doctype"
	TooLarge           Code = "too-large"
	TooDeep            Code = "too-deep"
	DuplicateAttribute Code = "duplicate-attribute"
)

// Error is the only kind of error that this package returns, always as *Error.
// Line and Column count from 1, and are 0 when the fault has no one place.
type Error struct {
	Code         Code
	Line, Column int
	Message      string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Message
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func errorAt(text []byte, offset int, code Code, format string, args ...any) *Error {
	before := text[:min(offset, len(text))]
	lineStart := bytes.LastIndexAny(before, "\r\n") + 1
	return &Error{
		Code:    code,
		Line:    1 + lineBreaks(text, 0, len(before)),
		Column:  1 + utf8.RuneCount(before[lineStart:]),
		Message: fmt.Sprintf(format, args...),
	}
}

// lineBreaks counts the LFs, CRLFs and lone CRs that end in text[from:to].
func lineBreaks(text []byte, from, to int) int {
	n := 0
	for i := from; i < to; i++ {
		if text[i] == '\n' || (text[i] == '\r' && (i+1 == len(text) || text[i+1] != '\n')) {
			n++
		}
	}
	return n
}

func checkSize(text []byte) error {
	if len(text) <= MaxSize {
		return nil
	}
	return &Error{Code: TooLarge, Message: fmt.Sprintf(
		"the document is larger than %d MiB; split it, or register its devices as ranges", MaxSize>>20)}
}
