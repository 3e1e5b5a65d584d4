package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

func rangeList(c *client) *cobra.Command {
	var filter func() query
	l := &listing[provision.RangeInfo]{
		columns: "RANGE LEVEL SIZE TEMPLATE DOMAIN SOURCE NOTE",
		empty:   "there is no such range; `mcprov range add` and `mcprov range import` register some",
	}
	cmd := l.addFlags(command("list", "List the ranges, registered and from templates", 0, 0, func(cmd *cobra.Command, _ []string) error {
		r := get(filter(), "ranges")
		if l.asJSON || l.limit < 0 {
			return l.print(cmd, c, r)
		}
		return printRangeTable(cmd, c, r, listing[provision.RangeRow]{columns: l.columns, empty: l.empty, limit: l.limit, row: rangeRow})
	}))
	filter = addRangeFilter(cmd, c)
	return cmd
}

// printRangeTable prints a row for each range. The API lists claims, so a row may go on in the next page.
func printRangeTable(cmd *cobra.Command, c *client, r request, table listing[provision.RangeRow]) error {
	var open provision.RangeRow
	var printed int
	claimsPerPage := provision.MaxLimit
	if table.limit > 0 && table.limit < provision.MaxLimit {
		claimsPerPage = min(table.limit*len(mcs.UEKinds)+1, provision.MaxLimit)
	}
	r.query = r.query.with("limit", positive(claimsPerPage))
	for more := true; more; {
		page, err := call[provision.Page[provision.RangeInfo]](c, r)
		if err != nil {
			return err
		}
		var rows []provision.RangeRow
		for _, claim := range page.Items {
			if !open.Takes(claim) {
				rows, open = append(rows, open), nil
			}
			open = open.With(claim)
		}
		r.query, more = r.query.with("cursor", page.Next), page.Next != ""
		if !more && len(open) > 0 {
			rows = append(rows, open)
		}
		if table.limit > 0 && printed+len(rows) >= table.limit {
			rows, more = rows[:table.limit-printed], false
		}
		if err := table.printTable(cmd.OutOrStdout(), rows, printed == 0); err != nil {
			return err
		}
		printed += len(rows)
	}
	if printed == 0 {
		say(cmd.ErrOrStderr(), "%s", table.empty)
	}
	return nil
}

func rangeRow(row provision.RangeRow) []string {
	var templates, domains, sources, notes []string
	addOnce := func(list []string, text string) []string {
		if text == "" || slices.Contains(list, text) {
			return list
		}
		return append(list, text)
	}
	for _, use := range row {
		var kinds []string
		for _, kind := range use.Kinds {
			kinds = append(kinds, kind.String())
		}
		templates = addOnce(templates, strings.Join(kinds, ",")+"/"+use.Template)
		domains, sources, notes = addOnce(domains, use.Domain), addOnce(sources, use.Source), addOnce(notes, use.Note)
	}
	first := row[0]
	return []string{
		first.Range.String(), first.Level.String(), fmt.Sprint(first.Size),
		strings.Join(templates, "; "), strings.Join(domains, ","), strings.Join(sources, ","), strings.Join(notes, "; "),
	}
}
