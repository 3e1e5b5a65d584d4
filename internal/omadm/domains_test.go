package omadm_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/omadm"
	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/provision"
	"mcprov/templates"
)

func TestAFactorysPasswordOpensNoDomainsSecrets(t *testing.T) {
	const unclaimed = "urn:gsma:imei:99999999-000001-0"
	r := newRig(t, omadm.Config{Auth: "md5"}, "rail.example")
	factory := provision.DMCredentials{Username: "unit", Password: "from-the-factory"}
	_, err := r.service.SetDMAccount(t.Context(), admin, r.parse(unclaimed), factory, provision.WriteOptions{})
	must(t, err)
	d := r.device(unclaimed)
	r.deliver(d)
	held := fmt.Sprint(d.Tree)

	// The request's Host points to the first domain, whose default now gets a key.
	ref := provision.Ref{Kind: mcs.UEInit, Domain: templates.DemoDomain, Name: "default.xml"}
	_, err = r.service.Edit(t.Context(), admin, ref, provision.Condition{}, func(text []byte) ([]byte, error) {
		return bytes.Replace(text, []byte(">false</mutual-authentication>"), []byte(">true</mutual-authentication><key>hush</key>"), 1), nil
	}, provision.WriteOptions{})
	must(t, err)
	_, err = d.Connect(t.Context())
	if refusal, ok := errors.AsType[*dmtest.HTTPError](err); !ok || refusal.Status != http.StatusForbidden {
		t.Fatalf("the session ended with %v; want 403", err)
	}
	if now := fmt.Sprint(d.Tree); now != held {
		t.Errorf("the radio now holds %s", now)
	}

	// A claim of any kind places it.
	edit := provision.RangeEdit{File: provision.TypedRanges([]string{unclaimed}, "", true), Template: "mcptt-ue/fire"}
	_, err = r.service.AddRanges(t.Context(), admin, edit, provision.WriteOptions{})
	must(t, err)
	r.deliver(d)
	if !strings.Contains(fmt.Sprint(d.Tree), "hush") {
		t.Error("the radio lacks the key of the domain that claims it")
	}
}
