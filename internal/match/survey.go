package match

import (
	"cmp"

	"mcprov/internal/store"
	"mcprov/internal/ueid"
)

// The bounds of a Survey.
const (
	maxColumns = 200
	maxLayers  = 5
	maxGaps    = 20
)

// Mixed is the Share of a Bar whose claims are for several templates.
const Mixed = -1

// Survey is a window of one TAC's serial numbers, summed up in columns. Its
// size does not depend on the number of claims.
type Survey struct {
	Window  ueid.Range
	Columns int
	// Shares are in the order of their first claims in the TAC, so that a
	// template has the same position in every window.
	Shares []Share
	// Layers holds the outermost claims, then those inside them, and so on.
	// The last also has all that lie deeper.
	Layers [][]Bar
	// Unclaimed counts the serial numbers in gaps, and Gaps lists the first of GapCount.
	Unclaimed, GapCount int
	Gaps                []ueid.Range
}

// Share is one template's part in a Survey.
type Share struct {
	Template store.Key
	Claims   int // those that reach into the window
	// Won counts the serial numbers that get the template, and WonIn does so by column.
	Won   int
	WonIn []int
}

// Bar is one claim, or all those of a layer that fall into one column.
type Bar struct {
	First, Last int // columns
	Share       int // a position in Shares, or Mixed
	Claims      int
	Range       ueid.Range // of the first claim
}

// Start returns the first serial number of a column; for Columns, the one after the window.
func (s *Survey) Start(column int) uint32 {
	low, _ := s.Window.SNRs()
	return low + uint32((column*s.Window.Size()+s.Columns-1)/s.Columns)
}

func (s *Survey) column(snr uint32) int {
	low, _ := s.Window.SNRs()
	return int(snr-low) * s.Columns / s.Window.Size()
}

// Survey sums up the claims of the wanted templates, which are of one kind, in
// a window of IMEIs. It reads the TAC's claims up to the window's end.
func (x *Index) Survey(wanted func(store.Key) bool, window ueid.Range) *Survey {
	low, high := window.SNRs()
	sw := newSweep(window)
	shares := map[store.Key]int{}
	for hit := range x.List(wanted, Hit{Claim: store.Claim{Range: ueid.WholeTAC(window.TAC())}}) {
		if hit.Range.Device().Compare(window.Last()) > 0 {
			break
		}
		share, known := shares[hit.Template]
		if !known {
			share = len(sw.Shares)
			shares[hit.Template] = share
			sw.Shares = append(sw.Shares, Share{Template: hit.Template, WonIn: make([]int, sw.Columns)})
		}
		if first, last := hit.Range.SNRs(); last >= low {
			sw.enter(openClaim{hit.Range, share, min(last, high)}, max(first, low))
		}
	}
	sw.advance(high + 1)
	return sw.Survey
}

// sweep goes through a window from its low end.
type sweep struct {
	*Survey
	at uint32 // the first serial number that is not yet counted
	// open has the claims that hold it, the winner on top. One that has ended
	// stays until it comes to the top.
	open minHeap[openClaim]
	// ends has the last serial number of each claim that holds it, and no others.
	ends minHeap[uint32]
}

func newSweep(window ueid.Range) *sweep {
	low, _ := window.SNRs()
	return &sweep{
		Survey: &Survey{Window: window, Columns: min(maxColumns, window.Size())},
		at:     low,
		open:   minHeap[openClaim]{less: openClaim.beats},
		ends:   minHeap[uint32]{less: cmp.Less[uint32]},
	}
}

type openClaim struct {
	r     ueid.Range
	share int
	last  uint32 // within the window
}

func (c openClaim) beats(o openClaim) bool {
	return cmp.Or(Precedence(c.r, o.r), c.r.Compare(o.r)) < 0
}

func (s *sweep) enter(c openClaim, first uint32) {
	s.advance(first)
	s.Shares[c.share].Claims++
	layer := min(s.ends.Len(), maxLayers-1)
	if layer == len(s.Layers) {
		s.Layers = append(s.Layers, nil)
	}
	s.Layers[layer] = addBar(s.Layers[layer], Bar{First: s.column(first), Last: s.column(c.last), Share: c.share, Claims: 1, Range: c.r})
	s.open.push(c)
	s.ends.push(c.last)
}

// addBar keeps a layer to one bar a column.
func addBar(bars []Bar, b Bar) []Bar {
	if len(bars) == 0 || bars[len(bars)-1].Last < b.First {
		return append(bars, b)
	}
	switch before := &bars[len(bars)-1]; {
	case b.Last > before.Last:
		b.First = before.Last + 1
	case before.First < before.Last && b.First == before.Last:
		before.Last--
	default:
		before.Claims++
		if before.Share != b.Share {
			before.Share = Mixed
		}
		return bars
	}
	return append(bars, b)
}

// advance counts the serial numbers below end.
func (s *sweep) advance(end uint32) {
	for s.at < end {
		if s.open.Len() == 0 {
			s.Unclaimed += int(end - s.at)
			s.GapCount++
			if s.GapCount <= maxGaps {
				s.Gaps = append(s.Gaps, ueid.Serials(s.Window.TAC(), s.at, end-1))
			}
			s.at = end
			return
		}
		winner := s.open.top()
		column := s.column(s.at)
		next := min(end, winner.last+1, s.Start(column+1))
		s.Shares[winner.share].Won += int(next - s.at)
		s.Shares[winner.share].WonIn[column] += int(next - s.at)
		s.at = next
		s.dropEnded()
	}
}

func (s *sweep) dropEnded() {
	for s.open.Len() > 0 && s.open.top().last < s.at {
		s.open.pop()
	}
	for s.ends.Len() > 0 && s.ends.top() < s.at {
		s.ends.pop()
	}
}
