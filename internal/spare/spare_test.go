package spare

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"
)

func TestTheSpareThreadLastsAsLongAsLongWork(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	synctest.Test(t, func(t *testing.T) {
		want := func(threads int, when string) {
			t.Helper()
			if got := runtime.GOMAXPROCS(0); got != threads {
				t.Errorf("%s: %d threads", when, got)
			}
		}
		spare := &thread{wanted: true}
		spare.offer()()
		time.Sleep(time.Second)
		want(1, "after short work")
		first, second := spare.offer(), spare.offer()
		time.Sleep(time.Second)
		first()
		want(2, "while one of two goes on")
		second()
		want(1, "after both")
		giveBack := spare.take()
		want(2, "as soon as it is taken")
		giveBack()
		want(1, "once it is given back")
	})
}
