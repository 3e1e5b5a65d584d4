// Package dmtest is a simulated OMA DM client with a real tree, for tests to
// drive over HTTP.
package dmtest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"mcprov/internal/syncml"
)

// The ways in which a session ends early, beside an *HTTPError.
var (
	ErrRefused  = errors.New("the server refused the device's credentials")
	ErrImpostor = errors.New("the server did not prove itself")
	ErrLost     = errors.New("the connection was lost")
)

// HTTPError is an answer that is no DM message.
type HTTPError struct {
	Status int
	Header http.Header
	Body   string
}

func (e *HTTPError) Error() string { return fmt.Sprintf("HTTP %d: %s", e.Status, e.Body) }

// Device is one radio. Set its fields between sessions.
type Device struct {
	ID string
	// Source is what its messages give as their source; "" is ID.
	Source string
	// Account holds the nonces as they move on.
	Account  syncml.Account
	Encoding syncml.Encoding
	Tree     Tree
	Client   *http.Client // nil is http.DefaultClient

	// MaxMsgSize is stated and enforced, and MaxObjSize stated; 0 is no limit.
	MaxMsgSize, MaxObjSize int
	// Override, if it returns a status, answers a command in the tree's place.
	Override func(verb syncml.Verb, uri string) int
	// LoseAfter, unless 0, ends a session once that many replies have been carried out.
	LoseAfter int
	// LoseReply, unless 0, ends a session when that message has reached the server.
	LoseReply int
	// AfterWrite, if set, is called whenever a command may have changed the tree.
	AfterWrite func()
	// CommandsPerMessage, unless 0, splits the device's packages.
	CommandsPerMessage int
	// ChunkSize, unless 0, splits longer results into chunks.
	ChunkSize int
	// WantsDigest asks for MD5 of the server, whatever the account's scheme.
	WantsDigest bool
	// RepeatsCred sends credentials with every message, due or not.
	RepeatsCred bool
	// KeepsDigest makes every Cred with the nonce that package 1 had.
	KeepsDigest bool
	// Resends answers a challenge with the same message, not with package 1.
	Resends bool
	// Route, if set, chooses the URL of each message.
	Route func(msgID int, url string) string

	Faults

	factory  syncml.Account
	sessions int
}

// New returns a device as it leaves the factory.
func New(id string, account syncml.Account) *Device {
	return &Device{ID: id, Account: account, factory: account, Tree: Tree{}}
}

// Reset empties the tree and goes back to the first nonces.
func (d *Device) Reset() { d.Account, d.Tree = d.factory, Tree{} }

// Exchange is one round trip.
type Exchange struct {
	URL         string
	Sent, Reply []byte
	MAC         string // that was sent
}

// Report is what happened in one session.
type Report struct {
	Exchanges  []Exchange
	Challenges int
	// Writes are the Add, Replace and Delete commands received, as in "Add ./MC".
	Writes []string
	Chunks int // received with MoreData
	Splits int // of its packages, at AnswerLimit
}

// Post sends one message's bytes, and returns the reply and its HMAC header.
func (d *Device) Post(ctx context.Context, e Exchange) ([]byte, string, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, e.URL, bytes.NewReader(e.Sent))
	if err != nil {
		return nil, "", err
	}
	req.Header.Set("Content-Type", d.Encoding.MediaType())
	if e.MAC != "" {
		req.Header.Set(syncml.HMACHeader, e.MAC)
	}
	resp, err := cmp.Or(d.Client, http.DefaultClient).Do(req)
	if err != nil {
		return nil, "", err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	switch media := resp.Header.Get("Content-Type"); {
	case err != nil:
	case resp.StatusCode != http.StatusOK:
		err = &HTTPError{resp.StatusCode, resp.Header, string(body)}
	case media != d.Encoding.MediaType():
		err = fmt.Errorf("the reply is %s", media)
	case d.MaxMsgSize > 0 && len(body) > d.MaxMsgSize:
		err = fmt.Errorf("the reply has %d bytes, and the limit is %d", len(body), d.MaxMsgSize)
	}
	return body, resp.Header.Get(syncml.HMACHeader), err
}
