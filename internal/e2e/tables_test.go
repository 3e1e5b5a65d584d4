//go:build linux

package e2e

import (
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// The benchmarks print the tables of docs/reference/performance.md, ready to be pasted there.

// words is Sprintf, with commas in large numbers.
var words = message.NewPrinter(language.English).Sprintf

func printHeader(cells ...string) {
	fmt.Println()
	printRow(cells...)
	fmt.Println(strings.Repeat("|---", len(cells)) + "|")
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

// roundTo rounds to a multiple of step.
func roundTo(step, value float64) string { return words("%.0f", math.Round(value/step)*step) }

func printLoadHeader(title string) { printHeader(title, "Requests a second", "p99", "CPU for each") }

func (s series) printLoad(name string) {
	printRow(name, roundTo(100, s.rate()), words("%.1f ms", s.p99()), words("%.1f µs", s.cpu()))
}

// goal is a figure, and the most that it should be.
type goal struct {
	name      string
	got, most float64
}

func printGoals(goals ...goal) {
	printHeader("Measure", "Figure", "Goal")
	for _, g := range goals {
		figure, verdict := words("%.2f", g.got), fmt.Sprint(g.most)
		if g.got >= 100 {
			figure = roundTo(1, g.got)
		}
		if g.got > g.most {
			verdict += ", **missed**"
		}
		printRow(g.name, figure, verdict)
	}
}
