package cli_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/rogpeppe/go-internal/testscript"

	"mcprov/internal/omadm/dmtest"
	"mcprov/internal/syncml"
	"mcprov/templates"
)

// dm-session ACCOUNT [FULL...] has an empty demo radio hold a DM session with a
// JSON account. It has no room for the nodes FULL. With ! it must be refused.
func dmSession(ts *testscript.TestScript, refused bool, args []string) {
	account := syncml.Account{Scheme: syncml.MD5}
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &account))
	d := dmtest.New("IMEI:"+templates.DemoDevice, account)
	d.Override = func(verb syncml.Verb, uri string) int {
		if verb == syncml.Add && slices.Contains(args[1:], uri) {
			return 420
		}
		return 0
	}
	report, err := d.Connect(context.Background())
	if (refused && !errors.Is(err, dmtest.ErrRefused)) || (!refused && err != nil) {
		ts.Fatalf("the session ended with %v", err)
	}
	fmt.Fprintln(ts.Stdout(), len(d.Tree.Children("./MC")), "objects after", report.Challenges, "challenges")
}
