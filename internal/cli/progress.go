package cli

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"mcprov/internal/api"
)

// quietPeriod is how long work may take before its progress is shown.
const quietPeriod = 500 * time.Millisecond

// sendWithProgress sends a write, shows its steps as the server reports them, and
// returns the answer that the server would have given without them.
func sendWithProgress(transport http.RoundTripper, req *http.Request) (*http.Response, error) {
	var step atomic.Value
	step.Store("sending")
	done := showSteps(&step)
	defer done()
	trace := &httptrace.ClientTrace{
		WroteRequest: func(httptrace.WroteRequestInfo) { step.CompareAndSwap("sending", "waiting for the server") },
	}
	req.Header.Set("Accept", api.MediaProgress+", */*")
	resp, err := transport.RoundTrip(req.WithContext(httptrace.WithClientTrace(req.Context(), trace)))
	if err != nil || resp.Header.Get("Content-Type") != api.MediaProgress {
		return resp, err
	}
	defer resp.Body.Close()
	answer, err := readProgress(resp.Body, func(reported string) { step.Store(printable(reported)) })
	if err != nil {
		return nil, fmt.Errorf("the server's answer broke off (%w)", err)
	}
	return answer, nil
}

// readProgress reports the steps of a stream, and returns the answer at its end.
func readProgress(stream io.Reader, report func(step string)) (*http.Response, error) {
	lines := bufio.NewReader(stream)
	for {
		text, err := lines.ReadBytes('\n')
		if err != nil {
			return nil, err
		}
		var line api.ProgressLine
		if err := json.Unmarshal(text, &line); err != nil {
			return nil, err
		}
		if line.Status == 0 {
			report(line.Step)
			continue
		}
		body, err := io.ReadAll(lines)
		if err != nil {
			return nil, err
		}
		// Behind a proxy that speaks HTTP/1.0 to the server, a cut looks like an end.
		if !json.Valid(body) {
			return nil, io.ErrUnexpectedEOF
		}
		return &http.Response{
			StatusCode: line.Status, Status: fmt.Sprint(line.Status, " ", http.StatusText(line.Status)),
			Header: line.Header, Body: io.NopCloser(bytes.NewReader(body)),
		}, nil
	}
}

// showSteps shows the current step on standard error until done is called: as a
// spinner on a terminal, else as lines.
func showSteps(step *atomic.Value) (done func()) {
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
	return func() { close(stop); <-stopped }
}
