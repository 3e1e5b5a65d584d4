// Package spare keeps long work from stalling radios on a machine with one core.
// There Go polls the network only every 10 ms while a goroutine computes or waits
// for the disk; with a second thread the kernel shares the core far more finely.
// That thread makes every request a fifth dearer, so it is there only during such
// work. BenchmarkSpareThread measures the wait with it and without.
package spare

import (
	"runtime"
	"sync"
	"time"
)

// longWork is how long work runs before it gets the thread that it was offered.
const longWork = 20 * time.Millisecond

// process is the only thread, since GOMAXPROCS belongs to the whole process.
var process = &thread{wanted: runtime.GOMAXPROCS(0) == 1}

// Take gives the thread to work that is known to be long.
func Take() (done func()) { return process.take() }

// Offer gives the thread to work if it is not done soon.
func Offer() (done func()) { return process.offer() }

type thread struct {
	wanted bool
	mu     sync.Mutex
	users  int
}

func (t *thread) take() (done func()) {
	if !t.wanted {
		return func() {}
	}
	t.count(+1)
	return func() { t.count(-1) }
}

func (t *thread) offer() (done func()) {
	if !t.wanted {
		return func() {}
	}
	taken := make(chan func(), 1)
	timer := time.AfterFunc(longWork, func() { taken <- t.take() })
	return func() {
		stoppedInTime := timer.Stop()
		if !stoppedInTime {
			giveBack := <-taken
			giveBack()
		}
	}
}

func (t *thread) count(change int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.users += change
	if t.users == 0 {
		runtime.GOMAXPROCS(1)
	} else {
		runtime.GOMAXPROCS(2)
	}
}
