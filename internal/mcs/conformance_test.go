package mcs

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mcprov/internal/testenv"
	"mcprov/internal/ueid"
)

func readConformance(t *testing.T, name string) *Document {
	t.Helper()
	return Read(testenv.ReadConformance(t, "documents/"+name), Options{})
}

func TestCIMSInitialConfiguration(t *testing.T) {
	d := readConformance(t, "cims/ue-init-config.xml")
	wantWarnings(t, d, "missing-element", "no-default-profile")
	for _, service := range []string{"MCPTT", "MCVideo", "MCData"} {
		uri := "sip:" + strings.ToLower(service) + "_psi@" + d.Domain
		wantLeaves(t, d, map[string]string{"Ext/on-network/" + service + "-Service-Details/Server-URI": uri})
		if !bytes.Contains(d.Copy, []byte("<Server-URI>"+uri+"</Server-URI></"+service+"-Service-Details>")) {
			t.Errorf("the copy lacks the details of %s", service)
		}
	}
}

func TestCIMSVideoConfiguration(t *testing.T) {
	d := readConformance(t, "cims/mcvideo-ue-config.xml")
	wantWarnings(t, d)
	if !slices.Equal(rangesOf(d), []ueid.Range{ueid.Instance(ueid.IMEI(35875810, 123456))}) {
		t.Errorf("claims %v", d.Claims)
	}
	if d.Tree.Find("OnNetwork/RelayedMCVideoGroup") != nil || d.Tree.Find("OnNetwork/RelayService") == nil {
		t.Errorf("the MO is\n%s", d.Tree)
	}
}

func TestMCOPInitialConfiguration(t *testing.T) {
	errs := readConformance(t, "mcop/ue-init-config.xml").Problems.Errors()
	if len(errs) != 2 || !strings.HasPrefix(errs[0].Phrase, "syntactically incorrect Instance ID URN: ") ||
		!strings.Contains(errs[1].Message, "HPLM is unknown") || !strings.HasSuffix(errs[1].Message, "did you mean HPLMN?") {
		t.Errorf("got %+v", errs)
	}
}

func TestDDFIsValid(t *testing.T) {
	dtd := testenv.Conformance(t, "omadm/dtd/dm_ddf-v1_2.dtd")
	for _, s := range samples(t) {
		path := filepath.Join(t.TempDir(), "ddf.xml")
		if err := os.WriteFile(path, s.kind.DDF().XML(), 0o600); err != nil {
			t.Fatal(err)
		}
		if out, err := testenv.XMLLint(t, "--dtdvalid", dtd, path).CombinedOutput(); err != nil {
			t.Errorf("%s: %s", s.kind, out)
		}
	}
}
