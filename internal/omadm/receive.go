package omadm

import (
	"mcprov/internal/syncml"
)

// chunked is a value that is arriving in several messages.
type chunked struct {
	verb syncml.Verb
	item syncml.Item // the first chunk's
	data []byte
}

// receive notes what a message says of the server's commands, and what is owed for its own.
func (s *session) receive(req *request) {
	for _, c := range req.Commands {
		if c.Verb == syncml.Status {
			if c.Cmd == syncml.SyncHdr {
				s.noteVerdictOnServer(c)
			} else {
				s.pending.noteStatus(c)
			}
			continue
		}
		items, code := s.assemble(c)
		if c.Verb == syncml.Results {
			if len(items) > 0 {
				s.pending.noteResult(c.CmdRef, &items[0])
			}
		} else if code == 0 {
			code = verdict(c)
		}
		if code != 0 && !c.NoResp {
			s.owed = append(s.owed, req.Status(c, code))
		}
		for _, inner := range c.Commands {
			s.owed = append(s.owed, req.Status(inner, syncml.StatusNotExecuted))
		}
	}
	if req.Final {
		s.interrupt()
	}
}

func wantsStatus(c syncml.Command) bool {
	return c.Verb != syncml.Status && c.Verb != syncml.Results && !c.NoResp
}

// verdict is the status of a device's command. It may send only alerts and its DevInfo.
func verdict(c syncml.Command) int {
	switch {
	case c.Verb == syncml.Replace:
		return syncml.StatusOK
	case c.Verb != syncml.Alert:
		return syncml.StatusNotAllowed
	}
	switch c.Code {
	case syncml.AlertServerInitiated, syncml.AlertClientInitiated, syncml.AlertNextMessage, syncml.AlertAbort,
		syncml.AlertClientEvent, syncml.AlertNoEndOfData, syncml.AlertGeneric:
		return syncml.StatusOK
	}
	return syncml.StatusNotSupported
}

// assemble returns the items of a command that are now whole and, if it holds a
// chunk, the status that the chunk calls for.
func (s *session) assemble(c syncml.Command) (whole []syncml.Item, code int) {
	for _, item := range c.Items {
		if in := s.incoming; in != nil && (in.verb != c.Verb || in.item.Source != item.Source || in.item.Target != item.Target) {
			if c.Verb == syncml.Alert && c.Code == syncml.AlertNextMessage {
				break
			}
			s.interrupt()
		}
		if s.incoming == nil && !item.MoreData {
			whole = append(whole, item)
			continue
		}
		if s.incoming == nil {
			s.incoming = &chunked{verb: c.Verb, item: item}
		}
		in := s.incoming
		in.data = append(in.data, item.Data...)
		switch size := in.item.Meta.Size; {
		case max(size, len(in.data)) > syncml.MaxSize:
			code = syncml.StatusTooLarge
		case item.MoreData:
			code = syncml.StatusChunkAccepted
			continue
		case size != len(in.data):
			code = syncml.StatusSizeMismatch
		default:
			in.item.Data, in.item.MoreData = string(in.data), false
			whole, code = append(whole, in.item), syncml.StatusOK
		}
		s.incoming = nil
	}
	return whole, code
}

// interrupt drops a value whose last chunk did not come, and tells the device.
func (s *session) interrupt() {
	if in := s.incoming; in != nil {
		s.owed = append(s.owed, syncml.Command{
			Verb: syncml.Alert, Code: syncml.AlertNoEndOfData, Items: []syncml.Item{{Source: in.item.Source, Target: in.item.Target}},
		})
		s.incoming = nil
	}
}
