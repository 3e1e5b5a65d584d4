package api

import (
	"encoding/json"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/gin-gonic/gin"
)

const (
	// MediaProgress, in Accept, asks for the steps of a write as ProgressLines before its answer.
	MediaProgress = "application/vnd.mcprov.progress+ndjson"
	// ProgressHeader, in a request, asks for a 102 response at each step of a write;
	// in those responses it names the step.
	ProgressHeader = "Mcprov-Progress"

	// repeatInterval is well within the minute of silence after which proxies commonly give up.
	repeatInterval = 15 * time.Second
)

// ProgressLine is a step, or the head of the answer, whose body is the rest of the stream.
type ProgressLine struct {
	Step   string      `json:"step,omitempty"`
	Status int         `json:"status,omitempty"`
	Header http.Header `json:"header,omitempty"`
}

// progress tells the client of a step, in the way that it asked for. The request's
// body must have been read: net/http discards the rest once an answer begins.
func (c *call) progress(step string) {
	switch {
	case c.stream != nil:
		c.stream.report(step)
	case strings.Contains(c.GetHeader("Accept"), MediaProgress):
		c.stream = newProgressStream(c.Writer, step)
		c.Writer = c.stream
	case c.GetHeader(ProgressHeader) != "" && c.Request.ProtoAtLeast(1, 1): // RFC 9110 15.2
		sendInterim(c.Writer, step)
	}
}

// endProgress is called when the handler has returned, or panicked.
func (c *call) endProgress() {
	if c.stream != nil {
		c.stream.stopRepeating()
	}
}

// sendInterim sends a 102. nginx takes that for the answer, and passes on all that
// follows until the connection ends; so the answer must end it.
func sendInterim(writer gin.ResponseWriter, step string) {
	wrapper, ok := writer.(interface{ Unwrap() http.ResponseWriter })
	if !ok {
		return
	}
	w := wrapper.Unwrap() // gin takes any status for the final one
	w.Header().Del("Connection")
	w.Header().Set(ProgressHeader, step)
	w.Header().Set("X-Accel-Buffering", "no")
	w.WriteHeader(http.StatusProcessing)
	w.Header().Del(ProgressHeader)
	w.Header().Set("Connection", "close")
}

// progressStream is the writer of an answer whose 200 has been sent ahead. To the
// handler and the metrics it is an answer that has not begun.
type progressStream struct {
	gin.ResponseWriter
	header   http.Header
	status   int
	answered bool

	mu     sync.Mutex  // held while a step is written
	step   string      // the current one
	repeat *time.Timer // nil once the steps are over
}

func newProgressStream(w gin.ResponseWriter, step string) *progressStream {
	s := &progressStream{ResponseWriter: w, header: http.Header{}, status: w.Status()}
	w.Header().Set("Content-Type", MediaProgress)
	w.Header().Set("X-Accel-Buffering", "no") // nginx would hold the lines back
	w.WriteHeader(http.StatusOK)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.step, s.repeat = step, time.AfterFunc(repeatInterval, s.reportAgain)
	s.writeStep()
	return s
}

func (s *progressStream) report(step string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.step = step
	s.writeStep()
}

func (s *progressStream) reportAgain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.writeStep()
}

func (s *progressStream) writeStep() {
	if s.repeat == nil {
		return
	}
	s.writeLine(ProgressLine{Step: s.step})
	s.Flush()
	s.repeat.Reset(repeatInterval)
}

func (s *progressStream) stopRepeating() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.repeat != nil {
		s.repeat.Stop()
		s.repeat = nil
	}
}

func (s *progressStream) writeLine(line ProgressLine) {
	_ = json.NewEncoder(s.ResponseWriter).Encode(line) // a client that hung up needs no answer
}

func (s *progressStream) Header() http.Header    { return s.header }
func (s *progressStream) Status() int            { return s.status }
func (s *progressStream) Written() bool          { return s.answered }
func (s *progressStream) WriteHeader(status int) { s.status = status }

func (s *progressStream) WriteHeaderNow() {
	if !s.answered {
		s.stopRepeating()
		s.answered = true
		s.writeLine(ProgressLine{Status: s.status, Header: s.header})
	}
}

func (s *progressStream) Write(body []byte) (int, error) {
	s.WriteHeaderNow()
	return s.ResponseWriter.Write(body)
}

func (s *progressStream) WriteString(body string) (int, error) { return s.Write([]byte(body)) }
