package rangefile

import (
	"strings"
	"testing"
)

func TestOtherNumbersAmongIMEIs(t *testing.T) {
	for _, c := range []struct{ name, text, want, notice string }{
		{"a time stamp", "20260301120000\n$B\n$C", "2 $B, 3 $C, 1 !ambiguous", ""},
		{"a phone number", "IMEI\n$B\n00447700900123", "2 $B, 3 !ambiguous", ""},
		{"an IMEI without its check digit", "IMEI\n$B\n35123456100001", "2 $B, 3 351234561000019", ""},
		{"one of an unusual TAC, like the others", "IMEI\n$A\n26053179311384", "2 $A, 3 260531793113845", ""},
		{"one written as an IMEI", "IMEI\n$B\n20260301-120000", "2 $B, 3 202603011200000", ""},
		{"article numbers alone", "04006381333931", "1 040063813339314", "may be other numbers"},
		{"an IMSI that passes the check", "IMEI\n$B\n262011234567899\n$C", "2 $B, 3 262011234567899, 4 $C", "row 3 passed the check, but"},
		{"a returned radio", "IMEI,Status\n$A,Delivered\n$B,Returned to supplier\n$C,Annulé", "2 $A, 3 $B, 4 $C", "or lost were read too: row 3 and 1 more."},
		{"a table from a chat", "| IMEI | Model |\n|:---|---|\n| $B | X |", "3 $B", ""},
	} {
		t.Run(c.name, func(t *testing.T) { check(t, []byte(examples.Replace(c.text)), Options{}, c.want, c.notice) })
	}
}

func TestAnIMSIIsNotCalledAMistypedLabel(t *testing.T) {
	file, err := Read([]byte("IMEI\n234150000000016\n351234561000018"), Options{})
	must(t, err)
	if len(file.Invalid) != 2 || !strings.Contains(file.Invalid[0].Message, "IMSI") || strings.Contains(file.Invalid[1].Message, "IMSI") {
		t.Errorf("got %+v", file.Invalid)
	}
}
