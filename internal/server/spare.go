package server

import (
	"runtime"
	"sync"
	"time"
)

// longWork is how long a staff request runs before it gets the spare thread.
const longWork = 20 * time.Millisecond

// spareThread keeps an import or a backup from stalling radios on a machine with
// one core. There Go polls the network only every 10 ms while a goroutine
// computes; with a second thread the kernel shares the core far more finely. That
// thread makes every request a fifth dearer, so it is there only during long work.
// BenchmarkSpareThread measures the wait with it and without.
type spareThread struct {
	wanted bool
	mu     sync.Mutex
	users  int
}

func newSpareThread() *spareThread { return &spareThread{wanted: runtime.GOMAXPROCS(0) == 1} }

// offer gives the caller's work the thread if it is not done soon.
func (s *spareThread) offer() (done func()) {
	if !s.wanted {
		return func() {}
	}
	wakeMonitor()
	taken := make(chan struct{})
	timer := time.AfterFunc(longWork, func() {
		s.count(+1)
		close(taken)
	})
	return func() {
		stoppedInTime := timer.Stop()
		if !stoppedInTime {
			<-taken
			s.count(-1)
		}
	}
}

func (s *spareThread) count(change int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.users += change
	if s.users == 0 {
		runtime.GOMAXPROCS(1)
	} else {
		runtime.GOMAXPROCS(2)
	}
}
