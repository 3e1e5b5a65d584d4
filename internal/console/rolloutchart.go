package console

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"mcprov/internal/provision"
)

// The picture's own units. The browser stretches it to the page.
const (
	chartWidth  = 1000.0
	chartHeight = 100.0
	// chartSpan is the part of the width that time takes. The rest shows the last count.
	chartSpan = 0.96
)

// chart is a rollout's progress over time: a band for each stage, one on top of the other.
type chart struct {
	From, To time.Time
	// Top is the number of radios at the upper edge.
	Top   int
	Bands []band
	// Steps are where the share grew.
	Steps []float64
}

type band struct{ Stage, Title, Points string }

func chartOf(info *provision.RolloutInfo) *chart {
	c := &chart{From: info.Steps[0].At}
	for _, p := range info.History {
		c.Top, c.To = max(c.Top, p.In), p.At
	}
	if c.Top == 0 {
		return nil
	}
	below := make([]int, len(info.History))
	for stage, tile := range stageTiles(info.Progress)[1:] {
		above := slices.Clone(below)
		for i, p := range info.History {
			above[i] += stageTiles(p)[1:][stage].Count
		}
		lower := c.edge(info.History, below)
		slices.Reverse(lower)
		c.Bands = append(c.Bands, band{tile.Stage, tile.Title, strings.Join(slices.Concat(c.edge(info.History, above), lower), " ")})
		below = above
	}
	for _, step := range info.Steps[1:] {
		if !step.Scheduled {
			c.Steps = append(c.Steps, c.x(step.At))
		}
	}
	return c
}

// edge returns the points of a line that keeps each count's height until the next count.
func (c *chart) edge(history []provision.RolloutProgress, radios []int) (points []string) {
	for i, p := range history {
		y, end := chartHeight*(1-float64(radios[i])/float64(c.Top)), chartWidth
		if i+1 < len(history) {
			end = c.x(history[i+1].At)
		}
		points = append(points, fmt.Sprintf("%.1f,%.1f", c.x(p.At), y), fmt.Sprintf("%.1f,%.1f", end, y))
	}
	return points
}

func (c *chart) x(at time.Time) float64 {
	whole := max(c.To.Sub(c.From), time.Millisecond)
	return chartWidth * chartSpan * float64(min(max(at.Sub(c.From), 0), whole)) / float64(whole)
}
