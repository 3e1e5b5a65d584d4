package sip

import (
	"container/heap"
	"time"
)

// instant is a time on the monotonic clock, in a third of the room of a time.Time.
type instant time.Duration

// clockStart is instant 0, which stands for none.
var clockStart = time.Now()

func present() instant { return instant(time.Since(clockStart)) }

func after(d time.Duration) instant { return present() + instant(d) }

func (i instant) until() time.Duration { return time.Duration(i - present()) }

// instantOf and time go by the present, since the wall clock may have been set since clockStart.
func instantOf(t time.Time) instant {
	if t.IsZero() {
		return 0
	}
	return after(time.Until(t))
}

func (i instant) time() time.Time {
	if i == 0 {
		return time.Time{}
	}
	return time.Now().Add(i.until()).Round(time.Millisecond)
}

// alarms has the resting subscriptions in the order of their next steps, under one timer.
//
// A timer for each would cost more than itself: Go lets stopped timers pile up in
// proportion to all, and those of sipgo keep a whole NOTIFY and its answer alive.
type alarms struct {
	waiting byDue
	timer   *time.Timer
}

// newAlarms calls ring, in a goroutine of its own, when one may be due.
func newAlarms(ring func()) alarms { return alarms{timer: time.AfterFunc(maxExpires, ring)} }

// set replaces a subscription's alarm.
func (a *alarms) set(sub *subscription, due instant) {
	a.cancel(sub)
	sub.due = due
	heap.Push(&a.waiting, sub)
	if a.waiting[0] == sub {
		a.timer.Reset(due.until())
	}
}

func (a *alarms) cancel(sub *subscription) {
	if sub.place > 0 {
		heap.Remove(&a.waiting, int(sub.place)-1)
	}
}

// takeDue returns a subscription whose time has come. If there is none, it sets the timer and returns nil.
func (a *alarms) takeDue() *subscription {
	if len(a.waiting) == 0 {
		return nil
	}
	first := a.waiting[0]
	if wait := first.due.until(); wait > 0 {
		a.timer.Reset(wait)
		return nil
	}
	a.cancel(first)
	return first
}

// byDue is a heap.Interface.
type byDue []*subscription

func (h *byDue) Len() int           { return len(*h) }
func (h *byDue) Less(i, j int) bool { return (*h)[i].due < (*h)[j].due }

func (h *byDue) Swap(i, j int) {
	subs := *h
	subs[i], subs[j] = subs[j], subs[i]
	subs[i].place, subs[j].place = int32(i+1), int32(j+1)
}

func (h *byDue) Push(x any) {
	sub := x.(*subscription)
	*h = append(*h, sub)
	sub.place = int32(len(*h))
}

func (h *byDue) Pop() any {
	last := len(*h) - 1
	sub := (*h)[last]
	(*h)[last], sub.place = nil, 0
	*h = (*h)[:last]
	return sub
}
