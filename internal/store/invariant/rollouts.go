package invariant

import "mcprov/internal/store"

func (c *checker) rollout(r store.Rollout) {
	if r.Number != c.lastRollout+1 {
		c.report("there is rollout %d where rollout %d should be", r.Number, c.lastRollout+1)
	}
	c.lastRollout = r.Number
	if len(r.Taken) == 0 || len(r.Trials) == 0 {
		c.report("rollout %d lacks its start or its templates", r.Number)
	}
	for _, trial := range r.Trials {
		key := trial.Template
		if trial.Old < 1 || trial.New <= trial.Old || trial.New > c.newest[key] {
			c.report("rollout %d goes from revision %d to %d of %s, which has %d", r.Number, trial.Old, trial.New, name(key), c.newest[key])
		}
		if r.State != store.RolloutFinished {
			c.onlyTried[store.Current{Key: key, Number: trial.New}] = true
		}
		if r.State == store.RolloutOpen && (c.current[key] != trial.Old || c.newest[key] != trial.New) {
			c.report("rollout %d is open, but %s has been saved or removed since it started", r.Number, name(key))
		}
	}
}

// checkBehind reports each current document that has a later revision which was not only tried.
// It needs the rollouts, which come last in a dump.
func (c *checker) checkBehind() {
	for _, d := range c.behind {
		newest := c.newest[d.Key]
		for newest > d.Number && c.onlyTried[store.Current{Key: d.Key, Number: newest}] {
			newest--
		}
		if newest != d.Number || newest == 0 {
			c.report("%s is at revision %d, but its newest stored revision is %d", name(d.Key), d.Number, newest)
		}
	}
}
