package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"mcprov/internal/provision"
)

// listing prints a list of the API as a table or as JSON, a page at a time.
type listing[T any] struct {
	columns string // separated by spaces
	row     func(T) []string
	empty   string // what to say, on standard error, of an empty list
	// below, if set, gives lines to print under a row.
	below func(T) []string

	asJSON bool
	limit  int
}

func (l *listing[T]) addFlags(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().BoolVar(&l.asJSON, "json", false, "print a JSON array")
	cmd.Flags().IntVar(&l.limit, "limit", 0, "stop after `N` items")
	return cmd
}

func (l *listing[T]) print(cmd *cobra.Command, c *client, r request) error {
	if l.limit < 0 {
		return usage("--limit is %d; it must be above 0", l.limit)
	}
	out, count := cmd.OutOrStdout(), 0
	for more := true; more; {
		r.query = r.query.with("limit", positive(min(cmp.Or(max(l.limit-count, 0), provision.MaxLimit), provision.MaxLimit)))
		page, err := call[provision.Page[T]](c, r)
		if err != nil {
			return err
		}
		if l.asJSON {
			err = l.printJSON(out, page.Items, count == 0)
		} else {
			err = l.printTable(out, page.Items, count == 0)
		}
		if err != nil {
			return err
		}
		count += len(page.Items)
		r.query, more = r.query.with("cursor", page.Next), page.Next != "" && (l.limit == 0 || count < l.limit)
	}
	switch {
	case l.asJSON && count == 0:
		fmt.Fprintln(out, "[]")
	case l.asJSON:
		fmt.Fprintln(out, "\n]")
	case count == 0:
		say(cmd.ErrOrStderr(), "%s", l.empty)
	}
	return nil
}

func (l *listing[T]) printJSON(w io.Writer, items []T, first bool) error {
	var page []byte
	for _, item := range items {
		data, err := json.Marshal(item)
		if err != nil {
			return err
		}
		before := ",\n  "
		if first {
			before, first = "[\n  ", false
		}
		page = append(append(page, before...), data...)
	}
	_, err := w.Write(page)
	return err
}

func (l *listing[T]) printTable(w io.Writer, items []T, first bool) error {
	var rows [][]string
	if first && len(items) > 0 {
		rows = append(rows, strings.Fields(l.columns))
	}
	for _, item := range items {
		rows = append(rows, l.row(item))
		if l.below != nil {
			for _, line := range l.below(item) {
				rows = append(rows, append(make([]string, len(strings.Fields(l.columns))-1), "  "+line))
			}
		}
	}
	return printTable(w, rows)
}

func printTable(w io.Writer, rows [][]string) error {
	var page strings.Builder
	table := tabwriter.NewWriter(&page, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	var trimmed strings.Builder
	for line := range strings.Lines(page.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	_, err := io.WriteString(w, trimmed.String())
	return err
}
