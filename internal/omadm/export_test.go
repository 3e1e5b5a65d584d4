package omadm

import "time"

// Bound gives a test the number of sessions and the clock.
func (s *Server) Bound(limit int, now func() time.Time) {
	s.sessions.limit, s.sessions.now = limit, now
}
