package web

import (
	"context"
	"net"
	"net/http"
	"sync"
)

const (
	// httpBuffer is net/http's buffer, less room for headers. A longer body leaves
	// it in two writes, and under TLS in more; each is a system call and a packet.
	httpBuffer = 3584
	// mostGathered is the longest body that is worth a copy to save those.
	mostGathered = 64 << 10
)

// Socket is what net/http needs of a TCP connection.
type Socket interface {
	net.Conn
	CloseWrite() error
}

// Conn is a connection on which Send gathers an answer into one write.
type Conn struct {
	Socket

	mu       sync.Mutex // TLS may write from the goroutine that reads
	gathered *[]byte    // nil unless gathering
}

type connKey struct{}

// WithConn returns the context for the requests of a connection.
func WithConn(ctx context.Context, c *Conn) context.Context {
	return context.WithValue(ctx, connKey{}, c)
}

var gatherBuffers = sync.Pool{New: func() any { return new([]byte) }}

func (c *Conn) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.gathered == nil {
		return c.Socket.Write(p)
	}
	*c.gathered = append(*c.gathered, p...)
	return len(p), nil
}

// writeBody writes a whole body whose length is in the headers. A client that hung up needs no answer.
func writeBody(w http.ResponseWriter, r *http.Request, body []byte) {
	if len(body) > httpBuffer && len(body) <= mostGathered {
		if c, ok := r.Context().Value(connKey{}).(*Conn); ok {
			c.gather()
			defer c.release()
			defer w.(http.Flusher).Flush()
		}
	}
	_, _ = w.Write(body)
}

func (c *Conn) gather() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.gathered = gatherBuffers.Get().(*[]byte)
}

func (c *Conn) release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, err := c.Socket.Write(*c.gathered); err != nil {
		_ = c.Close() // net/http took the write for done, and must not go on
	}
	*c.gathered = (*c.gathered)[:0]
	gatherBuffers.Put(c.gathered)
	c.gathered = nil
}
