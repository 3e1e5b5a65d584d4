package cli_test

import (
	"fmt"
	"os"
	"strconv"

	"github.com/rogpeppe/go-internal/testscript"
)

// delivery FILE N writes a supplier's list of N radios, at ten stations.
func delivery(ts *testscript.TestScript, _ bool, args []string) {
	count, err := strconv.Atoi(args[1])
	ts.Check(err)
	list := []byte("IMEI,Call sign,Unit,Station\n")
	for n := 1; n <= count; n++ {
		list = fmt.Appendf(list, "35000000-%06d,Engine %[1]d,unit-%[1]d,%d\n", n, n%10)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), list, 0o600))
}
