package node

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"mcprov/internal/xmldoc"
)

func pick(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

// Every change is below the root, so what stands around and directly in it must stay.
func TestGetReturnsWhatPutPut(t *testing.T) {
	r := rand.New(rand.NewPCG(4825, 1))
	const head, tail = "<?xml version='1.0'?>\r\n<!-- head --><root xmlns='" + usage + "' xmlns:p='urn:p'", "</root>\n"
	text, puts := []byte(head+"> <!-- kept --> "+tail), 0
	for range 4000 {
		selector := "root"
		for range 1 + r.IntN(3) {
			selector += "/" + pick(r, "a", "a", "q:b", "*") + pick(r, "", "[1]", "[1]", "[2]", "[3]") + pick(r, "", "", `[@id="x"]`)
		}
		body := fmt.Sprintf("<%[1]s%s>%s</%[1]s>", pick(r, "a", "p:b"), pick(r, "", ` id="x"`, " id='y' "), pick(r, "", "ä\r\n", "<a/>", "<![CDATA[<]]>"))
		if r.IntN(4) == 0 {
			selector, body = selector+pick(r, "/@id", "/@q:id"), pick(r, `"x"`, `'&amp;"'`)
		}
		s, err := Parse(selector, "xmlns(q=urn:p)", usage)
		if err != nil {
			t.Fatal(err)
		}
		_, missing := s.Get(text)
		result, created, err := s.Put(text, []byte(body))
		if err != nil {
			continue
		}
		puts++
		if got, err := s.Get(result); err != nil || string(got) != body || created != (missing != nil) {
			t.Fatalf("put %s at %s (created: %v) and got %s, %v\n%s", body, selector, created, got, err, result)
		}
		if !bytes.HasPrefix(result, []byte(head)) || !bytes.HasSuffix(result, []byte(tail)) || !bytes.Contains(result, []byte("> <!-- kept --> <")) {
			t.Fatalf("%s disturbed the rest:\n%s", selector, result)
		}
		if text = result; r.IntN(2) == 0 {
			if result, err := s.Delete(text); err == nil {
				if text = result; !isNotFound(second(s.Get(text))) {
					t.Fatalf("%s is still there:\n%s", selector, text)
				}
			}
		}
	}
	if puts < 400 {
		t.Errorf("only %d puts succeeded, too few to show anything", puts)
	}
}

func second(_ []byte, err error) error { return err }

func FuzzSelector(f *testing.F) {
	f.Add(`a/b[2][@id="x"]`, "", `<b id="x"/>`)
	f.Add(`a/p:c/@p:id`, "xmlns(p=urn:p)other(^))", `'&lt;'`)
	f.Add(`*/*[@id='1']/namespace::*`, "", "")
	text := []byte(`<a xmlns:n="urn:p"><b id="1">t</b><!-- c --><n:c/></a>`)
	f.Fuzz(func(t *testing.T, selector, query, body string) {
		s, err := Parse(selector, query, usage)
		if err != nil {
			return
		}
		if _, err := s.Get(text); err != nil && !isNotFound(err) {
			t.Fatal(err)
		}
		if s.Target == Namespaces {
			return
		}
		if result, err := s.Delete(text); err == nil && len(result) >= len(text) {
			t.Fatalf("nothing was deleted: %s", result)
		}
		result, _, err := s.Put(text, []byte(body))
		if err != nil {
			return
		}
		body = strings.Trim(body, xmldoc.Whitespace)
		bare := s.Target == Attribute && !strings.ContainsAny(body[:1], `"'`)
		if got, err := s.Get(result); err != nil || !bare && string(got) != body {
			t.Fatalf("put %q and got %q, %v", body, got, err)
		}
	})
}
