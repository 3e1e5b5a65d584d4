package dmtest

import "mcprov/internal/syncml"

// carryOut executes a command of the server's, and queues what answers it.
func (s *session) carryOut(m *syncml.Message, c syncml.Command) {
	for _, item := range c.Items {
		code, result := s.execute(c.Verb, item)
		status := m.Status(c, code)
		status.TargetRefs = []string{item.Target}
		s.outbox = append(s.outbox, status)
		if result != nil {
			s.sendResult(m, c, *result)
		}
	}
}

func (s *session) execute(verb syncml.Verb, item syncml.Item) (int, *syncml.Item) {
	more := item.MoreData
	if more {
		s.report.Chunks++
	}
	if p := s.partial; p != nil {
		s.partial = nil
		if p.Target != item.Target {
			return syncml.StatusFailed, nil
		}
		p.Data += item.Data
		item = *p
		if !more && len(item.Data) != item.Meta.Size {
			return syncml.StatusSizeMismatch, nil
		}
	}
	if more && !s.KeepsFirstChunk {
		s.partial = &item
		return syncml.StatusChunkAccepted, nil
	}
	if verb != syncml.Get {
		s.report.Writes = append(s.report.Writes, string(verb)+" "+item.Target)
	}
	if s.Override != nil {
		if code := s.Override(verb, item.Target); code != 0 {
			return code, nil
		}
	}
	code, result := s.apply(s.Tree, verb, item)
	if s.AfterWrite != nil && verb != syncml.Get {
		s.AfterWrite()
	}
	return code, result
}

func (s *session) sendResult(m *syncml.Message, get syncml.Command, result syncml.Item) {
	rest := []rune(result.Data)
	if s.ChunkSize > 0 && len(rest) > s.ChunkSize {
		result.Meta.Size = len(result.Data)
	}
	for more := true; more; result.Meta.Size = 0 {
		n := len(rest)
		more = s.ChunkSize > 0 && n > s.ChunkSize
		if more {
			n = s.ChunkSize
		}
		result.Data, result.MoreData, rest = string(rest[:n]), more, rest[n:]
		s.outbox = append(s.outbox, syncml.Command{Verb: syncml.Results, MsgRef: m.Header.MsgID, CmdRef: get.ID, Items: []syncml.Item{result}})
	}
}
