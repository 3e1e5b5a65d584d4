package provision

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/rangefile"
)

// notice tells what an import of a staff list has read, and what in it may be a slip.
func (m *profileMaker) notice(list *rangefile.Table) {
	add := func(format string, args ...any) {
		m.d.plan.Notices = append(m.d.plan.Notices, fmt.Sprintf(format, args...))
	}
	users := slices.SortedFunc(maps.Keys(m.rows), func(a, b string) int { return m.rows[a].line - m.rows[b].line })
	add("Read %s: %s, %s.", Count(len(users)+m.repeats, "row"), Count(len(users), "user"), Count(m.repeats, "repeat"))
	if len(users) > 0 {
		add("for example, row %d is %s", m.rows[users[0]].line, m.example(users[0]))
		for _, value := range m.Values {
			if slices.ContainsFunc(list.Entries[0].Header.Names, func(name string) bool { return name != "" && strings.EqualFold(name, value.Value) }) {
				add("every profile gets the very words %.100q as %s; for the cells of that column, write {%.100s}", value.Value, value.Key, value.Value)
			}
		}
	}
	elsewhere := slices.DeleteFunc(slices.Clone(users), func(user string) bool { return strings.EqualFold(hostOf(user), hostOf(m.source.Key.User)) })
	if len(elsewhere) > 0 {
		add("the pattern's user is at %.200s, unlike %s; check what follows the @", hostOf(m.source.Key.User), firstAndMore(elsewhere[0], len(elsewhere), "more user"))
	}
	if a, b := sameButForCase(users); a != "" {
		add("rows %d and %d are two users, %.200s and %.200s, since upper and lower case differ in a URI", m.rows[a].line, m.rows[b].line, a, b)
	}
	if len(m.kept) > 0 {
		add("only the values given are set in %s: those were made or changed by hand, and do not follow the pattern unless you choose to replace them",
			firstAndMore(m.kept[0].String(), len(m.kept), "more profile"))
	}
	var given []string
	for _, value := range m.Values {
		given = append(given, value.Key)
	}
	for _, name := range m.pattern.PersonalNames(given) {
		add("every profile has the pattern's %.100q as %s; give that value a column if each user is to have their own", name.Text, name.Path)
	}
}

// example says what a row has become. Its paths are as they were typed, so it asks the pattern which are secrets.
func (m *profileMaker) example(user string) string {
	parts := []string{shorten(mcs.MaskValue("", user), 200)}
	for _, s := range m.rows[user].settings {
		parts = append(parts, fmt.Sprintf("%s=%q", s.Path, shorten(m.pattern.Mask(s), maxNamedLength)))
	}
	return strings.Join(parts, ", ")
}

func hostOf(user string) string { return user[strings.LastIndexByte(user, '@')+1:] }

func firstAndMore(first string, all int, noun string) string {
	if all > 1 {
		return first + " and " + Count(all-1, noun)
	}
	return first
}

// sameButForCase returns the first two users that differ only in case, if there are any.
func sameButForCase(users []string) (a, b string) {
	seen := map[string]string{}
	for _, user := range users {
		if earlier := seen[strings.ToLower(user)]; earlier != "" {
			return earlier, user
		}
		seen[strings.ToLower(user)] = user
	}
	return "", ""
}
