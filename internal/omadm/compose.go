package omadm

import (
	"errors"

	"mcprov/internal/syncml"
	"mcprov/mo"
)

// mostCommands keeps the answer to one message under syncml.MaxSize: real
// clients ignore the server's MaxMsgSize.
const mostCommands = 1500

// leastResults is the size of results that any device is taken to manage in one package.
const leastResults = 16 << 10

// resultSize estimates the bytes of a Get's status and result.
func resultSize(st *step, enc syncml.Encoding) int {
	size := 2*len(st.uri) + len(st.node.Value) + 16*len(st.node.Children) + 100
	if enc == syncml.XML {
		size += 350
	}
	return size
}

func replyHeader(req *request, address string) syncml.Header {
	return syncml.Header{
		SessionID: req.Header.SessionID, MsgID: req.Header.MsgID,
		Target: syncml.Location{URI: req.Header.Source.URI}, Source: syncml.Location{URI: address},
	}
}

func startReply(req *request, h syncml.Header, status syncml.Command, limit int) (*syncml.Builder, error) {
	b, err := syncml.NewBuilder(req.enc, h, limit)
	if err == nil {
		err = b.Add(&status)
	}
	return b, unanswerable(err, limit)
}

// unanswerable explains an error in the part of a reply that repeats the caller's words.
func unanswerable(err error, limit int) error {
	if errors.Is(err, syncml.ErrFull) {
		return badRequest("a MaxMsgSize of %d bytes leaves no room for an answer; allow at least 2000", limit)
	} else if err != nil {
		return badRequest("the message cannot be answered: %v", err)
	}
	return nil
}

func (s *session) header(req *request, first bool) syncml.Header {
	h := replyHeader(req, s.address)
	h.RespURI = s.address + "?" + tokenParameter + "=" + s.token
	if first {
		h.MaxMsgSize = syncml.MaxSize
	}
	if !s.trusted {
		h.Cred = s.server.credentials(s.login.DMCredentials).Cred(s.serverScheme, s.login.ServerNonce)
	}
	return h
}

// compose writes the next message: what is owed, then as many commands as fit,
// or a request for the rest of the device's package.
func (s *session) compose(req *request, first, ourTurn bool) (reply, error) {
	b, err := startReply(req, s.header(req, first), s.accept(req, first), s.maxMsgSize)
	if err != nil {
		return reply{}, err
	}
	if !ourTurn {
		s.owed = append(s.owed, syncml.Command{Verb: syncml.Alert, Code: syncml.AlertNextMessage})
	}
	var paid int
	for ; paid < len(s.owed); paid++ {
		if err := b.Add(&s.owed[paid]); err != nil {
			// Each further message costs a status for the device's Alert 1222, so one alone gains nothing.
			if errors.Is(err, syncml.ErrFull) && (paid > 1 || first) {
				break
			}
			return reply{}, unanswerable(err, s.maxMsgSize)
		}
	}
	s.owed = s.owed[paid:]
	final := false
	if ourTurn {
		final = len(s.owed) == 0 && s.addCommands(b, req.enc, !first && paid <= 1)
		s.sending, s.over = !final, final && len(s.sent) == 0
	}
	out := reply{body: b.Finish(final)}
	if s.server.scheme == syncml.HMAC {
		out.mac = s.server.credentials(s.login.DMCredentials).MAC(s.login.ServerNonce, out.body).String()
	}
	return out, nil
}

// addCommands fills a message from the queue, and reports whether it ends a
// package. roomiest says that no later message will have more room.
func (s *session) addCommands(b *syncml.Builder, enc syncml.Encoding, roomiest bool) (final bool) {
	s.sentIn = s.msgID
	// libdmclient cannot split its answer, and gives up on one that outgrows its buffer.
	resultRoom := max(s.maxMsgSize, leastResults)
	for len(s.work.queue) > 0 && len(s.sent) < mostCommands {
		st := s.work.queue[0]
		if st.orphaned() {
			s.work.queue = s.work.queue[1:]
			s.work.close(st)
			continue
		}
		if st.verb == syncml.Get {
			if resultRoom -= resultSize(st, enc); resultRoom < 0 && len(s.sent) > 0 {
				break
			}
		}
		c := st.command()
		var err error
		switch {
		case s.maxObjSize > 0 && len(st.value()) > s.maxObjSize:
			err = syncml.ErrTooLarge
		case st.offset > 0:
			st.offset, err = b.AddChunk(&c, st.offset)
		default:
			if err = b.Add(&c); !errors.Is(err, syncml.ErrFull) {
				break
			}
			if len(s.sent) > 0 || !roomiest {
				return len(s.sent) > 0
			}
			if st.value() != "" && st.node.Format == mo.Chr {
				st.offset, err = b.AddChunk(&c, 0)
			}
		}
		s.work.queue = s.work.queue[1:]
		if err != nil {
			s.work.unsendable(st)
			continue
		}
		st.place, s.sent[c.ID] = len(s.sent), st
		if st.midValue() {
			return false
		}
	}
	return true
}
