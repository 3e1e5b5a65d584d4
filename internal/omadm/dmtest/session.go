package dmtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"mcprov/internal/syncml"
)

const (
	maxChallenges = 2
	maxRejections = 3
	maxMessages   = 5000
)

type session struct {
	*Device
	report Report
	id     string
	url    string
	msgID  int
	nonce  []byte           // of package 1
	last   []syncml.Command // of the last message, without the header's status

	accepted, serverProved bool // by a status 212, each way
	rejections             int  // of the server's credentials

	header  *syncml.Command  // the status of the server's last header
	outbox  []syncml.Command // the rest of this package
	unpaid  map[string]bool  // the commands that await a status, as MsgID/CmdID
	partial *syncml.Item     // a value that is arriving in chunks
	final   bool             // whether the server's last message was
}

// Connect holds one session. It fails if the server breaks a rule of the protocol.
func (d *Device) Connect(ctx context.Context) (Report, error) {
	d.sessions++
	defer d.store(d.Tree)
	s := &session{Device: d, id: fmt.Sprintf("%X", d.sessions), url: d.Account.URL}
	s.open()
	for s.msgID < maxMessages {
		if over, err := s.exchange(ctx); over || err != nil {
			return s.report, err
		}
		if s.msgID == d.LoseAfter {
			return s.report, ErrLost
		}
	}
	return s.report, errors.New("the session does not end")
}

// open queues package 1.
func (s *session) open() {
	s.accepted, s.serverProved, s.final, s.partial, s.unpaid = false, false, true, nil, map[string]bool{}
	s.nonce, s.outbox = s.Account.Nonce, []syncml.Command{
		{Verb: syncml.Alert, Code: syncml.AlertClientInitiated},
		{Verb: syncml.Replace, Items: []syncml.Item{{Source: "./DevInfo/DevId", Data: s.ID}, {Source: "./DevInfo/DmV", Data: "1.2"}}},
	}
}

func (s *session) next() (e Exchange, final bool, err error) {
	s.msgID++
	own := syncml.Credentials{Name: s.Account.Username, Password: s.Account.Password}
	m := &syncml.Message{Header: syncml.Header{
		SessionID: s.id, MsgID: s.msgID, Target: syncml.Location{URI: s.url}, Source: syncml.Location{URI: s.source()},
		MaxMsgSize: s.MaxMsgSize, MaxObjSize: s.MaxObjSize,
	}}
	if !s.accepted || s.RepeatsCred {
		if !s.KeepsDigest {
			s.nonce = s.Account.Nonce
		}
		m.Header.Cred = own.Cred(s.Account.Scheme, s.nonce)
	}
	if s.header != nil {
		m.Commands = append(m.Commands, *s.header)
	}
	s.fill(m)
	for i := range m.Commands {
		c := &m.Commands[i]
		c.ID = strconv.Itoa(i + 1)
		if c.Verb != syncml.Status && c.Verb != syncml.Results {
			s.unpaid[fmt.Sprint(s.msgID, "/", c.ID)] = true
		}
	}
	e.URL = s.url
	if s.Route != nil {
		e.URL = s.Route(s.msgID, s.url)
	}
	e.Sent, err = syncml.Encode(s.Encoding, m)
	e.Sent = s.spoil(s.Encoding, e.Sent)
	if s.Account.Scheme == syncml.HMAC {
		e.MAC = own.MAC(s.Account.Nonce, e.Sent).String()
	}
	return e, m.Final, err
}

// fill moves as much of the outbox into a message as the device sends at once.
func (s *session) fill(m *syncml.Message) {
	n := min(len(s.outbox), cmp.Or(s.CommandsPerMessage, len(s.outbox)))
	if at := slices.IndexFunc(s.outbox[:n], func(c syncml.Command) bool { return len(c.Items) > 0 && c.Items[0].MoreData }); at >= 0 {
		n = at + 1
	}
	fitting := s.fitting(s.Encoding, m, s.outbox[:n])
	split := fitting < n
	if split {
		n = fitting
		s.report.Splits++
		loseFirstResult(s.outbox[n:])
	}
	m.Commands, s.last, s.outbox = append(m.Commands, s.outbox[:n]...), s.outbox[:n:n], s.outbox[n:]
	m.Final = s.final && (len(s.outbox) == 0 || (split && s.EarlyFinal))
	if len(s.outbox) == 0 && !s.final {
		m.Commands = append(m.Commands, syncml.Command{Verb: syncml.Alert, Code: syncml.AlertNextMessage})
	}
}

func (s *session) source() string { return cmp.Or(s.Source, s.ID) }

func (s *session) exchange(ctx context.Context) (over bool, err error) {
	e, sentFinal, err := s.next()
	if err != nil {
		return true, err
	}
	var mac string
	e.Reply, mac, err = s.Post(ctx, e)
	s.report.Exchanges = append(s.report.Exchanges, e)
	if err != nil {
		return true, err
	}
	if s.msgID == s.LoseReply {
		return true, ErrLost
	}
	m, err := syncml.Decode(s.Encoding, e.Reply)
	if err != nil {
		return true, err
	}
	if m.Header.SessionID != s.id || m.Header.Target.URI != s.source() || len(m.Commands) == 0 || m.Commands[0].Cmd != syncml.SyncHdr || m.Commands[0].MsgRef != s.msgID {
		return true, errors.New("the reply is not to this message")
	}
	if s.NeedsRespURI && m.Header.RespURI == "" {
		return true, errors.New("the reply has no RespURI")
	}
	s.url = cmp.Or(m.Header.RespURI, s.url)
	verdict := m.Commands[0]
	if verdict.Chal != nil && verdict.Chal.Nonce != nil {
		s.Account.Nonce = verdict.Chal.Nonce
	}
	if verdict.Code == syncml.StatusForbidden {
		return true, ErrRefused
	}
	if verdict.Code == syncml.StatusBadCredentials || verdict.Code == syncml.StatusMissingCredentials {
		s.report.Challenges++
		if s.report.Challenges > maxChallenges {
			return true, ErrRefused
		}
		if s.Resends {
			s.accepted, s.outbox, s.unpaid = false, append(s.last, s.outbox...), map[string]bool{}
			return false, nil
		}
		s.open()
		s.header = nil
		return false, nil
	}
	s.accepted = s.accepted || verdict.Code == syncml.StatusAuthenticated
	proved := s.judge(m, e.Reply, mac)
	if !proved {
		s.rejections++
		if s.GivesUp && s.rejections == maxRejections {
			return true, ErrImpostor
		}
	}
	return s.take(m, sentFinal, proved)
}

// take runs the commands of a message that has accepted the device, and reports whether the session is over.
func (s *session) take(m *syncml.Message, sentFinal, proved bool) (over bool, err error) {
	midPackage, commands := len(s.outbox) > 0 && !sentFinal, 0
	for _, c := range s.runOrder(m.Commands[1:]) {
		switch {
		case c.Verb == syncml.Status:
			delete(s.unpaid, fmt.Sprint(c.MsgRef, "/", c.CmdRef))
		case c.Verb == syncml.Alert && c.Code == syncml.AlertNextMessage:
		case midPackage:
			return true, fmt.Errorf("the server sent %s in the middle of the device's package", c.Verb)
		case !proved:
			commands++
			s.outbox = append(s.outbox, m.Status(c, syncml.StatusBadCredentials))
		default:
			commands++
			s.carryOut(m, c)
		}
	}
	if !midPackage {
		s.final = m.Final
	}
	switch {
	case midPackage && m.Final, sentFinal && !m.Final && slices.ContainsFunc(m.Commands, func(c syncml.Command) bool { return c.Code == syncml.AlertNextMessage }):
		return true, errors.New("the server lost track of whose turn it is")
	case !m.Final || commands > 0:
		return false, nil
	case len(s.unpaid) > 0:
		return true, fmt.Errorf("these commands got no status: %v", s.unpaid)
	case !proved:
		return true, ErrImpostor
	}
	return true, nil
}

// judge checks the server's credentials, and prepares the status of its header.
func (s *session) judge(m *syncml.Message, body []byte, header string) bool {
	server, scheme := syncml.Credentials{Name: s.Account.ServerID, Password: s.Account.ServerPassword}, s.Account.Scheme
	if s.WantsDigest {
		scheme = syncml.MD5
	}
	code, chal := syncml.StatusOK, &syncml.Chal{Scheme: scheme}
	switch mac, _ := syncml.ParseMAC(header); {
	case s.serverProved:
		chal = nil
	case scheme == syncml.HMAC && server.VerifyMAC(mac, s.Account.ServerNonce, body):
	case server.Verify(m.Header.Cred, scheme, s.Account.ServerNonce):
		code, s.serverProved = syncml.StatusAuthenticated, true
	default:
		code = syncml.StatusBadCredentials
	}
	// The last message gets no answer, so a nonce chosen then would never reach the server.
	last := m.Final && !slices.ContainsFunc(m.Commands, func(c syncml.Command) bool { return c.Verb != syncml.Status })
	if chal != nil && scheme != syncml.Basic && !last {
		chal.Nonce = []byte(rand.Text())
		s.Account.ServerNonce = chal.Nonce
	}
	status := m.HeaderStatus(code, chal)
	s.header = &status
	return code != syncml.StatusBadCredentials
}
