package cli

import (
	"fmt"
	"net/http"
	"net/http/httptrace"
	"net/textproto"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"mcprov/internal/api"
)

// quietPeriod is how long work may take before its progress is shown.
const quietPeriod = 500 * time.Millisecond

// showProgress asks the server to report its steps, and shows them on standard
// error until done is called: as a spinner on a terminal, else as lines.
func showProgress(req *http.Request) (_ *http.Request, done func()) {
	var step atomic.Value
	step.Store("sending")
	req.Header.Set(api.ProgressHeader, "on")
	trace := &httptrace.ClientTrace{
		WroteRequest: func(httptrace.WroteRequestInfo) { step.CompareAndSwap("sending", "waiting for the server") },
		Got1xxResponse: func(_ int, header textproto.MIMEHeader) error {
			if reported := header.Get(api.ProgressHeader); reported != "" {
				step.Store(printable(reported))
			}
			return nil
		},
	}
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		var spinner *progressbar.ProgressBar
		var shown string
		for wait := quietPeriod; ; wait = quietPeriod / 4 {
			select {
			case <-stop:
				if spinner != nil {
					_ = spinner.Finish() // nothing depends on the spinner
				}
				return
			case <-time.After(wait):
			}
			now := step.Load().(string)
			if spinner == nil && term.IsTerminal(int(os.Stderr.Fd())) {
				spinner = progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionClearOnFinish(), progressbar.OptionSpinnerType(9))
			}
			if spinner != nil {
				spinner.Describe(now)
			} else if now != shown {
				fmt.Fprintln(os.Stderr, now+"…")
			}
			shown = now
		}
	}()
	return req.WithContext(httptrace.WithClientTrace(req.Context(), trace)), func() { close(stop); <-stopped }
}
