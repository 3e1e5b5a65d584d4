package provisiontest

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http/httptest"
	"testing"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
	"mcprov/internal/ueid"
	"mcprov/templates"
)

// Secret is part of every secret that HideSecrets stores.
const Secret = "hunter2"

// HideSecrets gives every document of the demo fleet two more revisions, each with other secrets of
// every sort. The demo radio gets secret own values, and a factory's DM password.
func HideSecrets(t testing.TB, s *provision.Service) {
	t.Helper()
	ctx, forReal := t.Context(), provision.WriteOptions{}
	documents, err := s.Documents(ctx, Admin, provision.DocumentFilter{}, provision.PageRequest{})
	Must(t, err)
	for i, doc := range documents.Items {
		first, second := fmt.Sprint(Secret, "-", i, "a"), fmt.Sprint(Secret, "-", i, "b")
		_, err := s.Edit(ctx, Admin, doc.Ref, provision.Condition{}, func(text []byte) ([]byte, error) { return withSecrets(text, doc.Kind, first) }, forReal)
		Must(t, err)
		_, err = s.Edit(ctx, Admin, doc.Ref, provision.Condition{}, func(text []byte) ([]byte, error) {
			return bytes.ReplaceAll(text, []byte(first), []byte(second)), nil
		}, forReal)
		Must(t, err)
	}
	radio, err := ueid.Parse(templates.DemoDevice)
	Must(t, err)
	own := []provision.Setting{{Key: "GMS", Value: "https://radio:" + Secret + "@gms.example.org"}, {Key: "Ext/wifi/psk", Value: Secret}}
	_, err = s.SetRadios(ctx, Admin, "", []provision.RadioEdit{{Device: radio, Values: own}}, forReal)
	Must(t, err)
	_, err = s.SetDMAccount(ctx, Admin, radio, provision.DMCredentials{Password: Secret}, forReal)
	Must(t, err)
}

func withSecrets(text []byte, kind mcs.Kind, secret string) ([]byte, error) {
	end := bytes.LastIndex(text, []byte("</"))
	text = fmt.Appendf(nil, `%s<v:wifi xmlns:v="urn:vendor" password=%[2]q><v:psk>%[2]s</v:psk><v:proxy>http://u:%[2]s@proxy.example.org</v:proxy></v:wifi>
<!-- <key>%[2]s</key> -->%[3]s`, text[:end], secret, text[end:])
	if kind != mcs.UEInit {
		return text, nil
	}
	return mcs.Edit(text, kind, mcs.Setting{Path: "KMS", Value: "https://u:" + secret + "@kms.example.org"}, mcs.Setting{Path: "TLSTunnelAuthMethod/Key", Value: secret})
}

// ShowsSecret reports whether an answer has a Secret in its headers or its body, or within a workbook that is its body.
func ShowsSecret(t testing.TB, w *httptest.ResponseRecorder) bool {
	t.Helper()
	// Pages put <wbr> into long values.
	shown := bytes.NewBuffer(bytes.ReplaceAll(w.Body.Bytes(), []byte("<wbr>"), nil))
	fmt.Fprint(shown, w.Header())
	if workbook, err := zip.NewReader(bytes.NewReader(w.Body.Bytes()), int64(w.Body.Len())); err == nil {
		for _, file := range workbook.File {
			part, err := file.Open()
			Must(t, err)
			_, err = io.Copy(shown, part)
			Must(t, err)
		}
	}
	return bytes.Contains(shown.Bytes(), []byte(Secret))
}
