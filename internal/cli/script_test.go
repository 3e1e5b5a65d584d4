package cli_test

import (
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/xuri/excelize/v2"
	"go.uber.org/zap"

	"mcprov/internal/cli"
	"mcprov/internal/provision"
	"mcprov/internal/server"
	"mcprov/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"mcprov": func() { os.Exit(cli.Main()) }})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("DEMO", testenv.Root(t)+"/templates/demo")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"serve": serve, "halt": halt, "ask": ask, "status": status, "replace": replace, "keep": keep, "keep-match": keepMatch, "workbook": workbook,
			"dm-session": dmSession, "delivery": delivery,
		},
	})
}

var halts sync.Map // of each script's running server

// serve [-data DIR] [-demo] DOMAIN... starts a server, and points the commands at it.
func serve(ts *testscript.TestScript, _ bool, args []string) {
	flags := flag.NewFlagSet("serve", flag.ContinueOnError)
	data, demo := flags.String("data", "data", ""), flags.Bool("demo", false, "")
	ts.Check(flags.Parse(args))
	anonymous, err := provision.ParseAnonymous([]string{"ue-init"})
	ts.Check(err)
	ctx, cancel := context.WithCancel(context.Background())
	s, err := server.Start(ctx, server.Config{
		Log: zap.NewNop(), Storage: server.Storage{Dir: ts.MkAbs(*data)}, Demo: *demo,
		Service: provision.Config{Domains: flags.Args(), Anonymous: anonymous},
		Listen:  "127.0.0.1:0", MaxConnections: 100, XCAPRoot: "/xcap-root",
	})
	ts.Check(err)
	stop := sync.OnceFunc(func() {
		cancel()
		ts.Check(s.Wait(ctx))
	})
	halts.Store(ts, stop)
	ts.Defer(stop)
	ts.Setenv("MCPROV_SERVER", s.URL())
}

// halt stops the server.
func halt(ts *testscript.TestScript, _ bool, _ []string) {
	stop, _ := halts.Load(ts)
	stop.(func())()
}

// ask PATH is a radio's anonymous GET. It prints the status and the body.
func ask(ts *testscript.TestScript, _ bool, args []string) {
	resp, err := http.Get(ts.Getenv("MCPROV_SERVER") + args[0])
	ts.Check(err)
	defer resp.Body.Close()
	fmt.Fprintln(ts.Stdout(), resp.Status)
	_, err = io.Copy(ts.Stdout(), resp.Body)
	ts.Check(err)
}

// status N COMMAND... runs a command that must exit with a status.
func status(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec(args[1], args[2:]...); fmt.Sprint(err) != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// replace FILE OLD NEW edits a file.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s does not hold %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(text, args[1], args[2], 1)), 0o600))
}

// keep NAME FILE puts a file's content, or stdout, in a variable.
func keep(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile(args[1])))
}

// keep-match NAME FILE PATTERN puts what a pattern's group matches in a variable.
func keepMatch(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[2]).FindStringSubmatch(ts.ReadFile(args[1]))
	if match == nil {
		ts.Fatalf("%s does not match %s", args[1], args[2])
	}
	ts.Setenv(args[0], match[1])
}

// workbook FROM TO makes an xlsx of lines with | between cells. As in a spreadsheet, digits become numbers.
func workbook(ts *testscript.TestScript, _ bool, args []string) {
	book := excelize.NewFile()
	for i, line := range strings.Split(ts.ReadFile(args[0]), "\n") {
		var row []any
		for cell := range strings.SplitSeq(line, "|") {
			if n, err := strconv.ParseInt(cell, 10, 64); err == nil {
				row = append(row, n)
			} else {
				row = append(row, cell)
			}
		}
		ts.Check(book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
	}
	ts.Check(book.SaveAs(ts.MkAbs(args[1])))
}
