package mcs

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"mcprov/internal/schema"
)

// maxCandidates bounds the paths that a refusal lists.
const maxCandidates = 12

// pathError says that what was typed names no one value.
type pathError string

func (e pathError) Error() string { return string(e) }

// IsPathError reports whether an edit failed for its path, and not for its value.
func IsPathError(err error) bool {
	_, is := errors.AsType[pathError](err)
	return is
}

// SplitPath reads [KIND:]PATH. Without a kind it returns 0.
func SplitPath(typed string) (Kind, string, error) {
	name, path, found := strings.Cut(typed, ":")
	// The colon of name/@xml:lang names no kind.
	if !found || strings.ContainsAny(name, "/@") {
		return 0, typed, nil
	}
	kind, err := ParseKind(name)
	return kind, path, err
}

// ResolvePath returns the one of some paths that ends in what a person typed. A
// whole path comes before an ending, and the right case before any other.
// Among paths that fit alike, those of an earlier list come first.
func ResolvePath(typed string, lists ...[]string) (string, error) {
	typed = strings.Trim(typed, "/ ")
	lower := strings.ToLower(typed)
	for _, fits := range []func(path string) bool{
		func(path string) bool { return path == typed },
		func(path string) bool { return strings.HasSuffix("/"+path, "/"+typed) },
		func(path string) bool { return strings.HasSuffix(strings.ToLower("/"+path), "/"+lower) },
	} {
		for _, known := range lists {
			switch found := pathsWhere(known, fits); len(found) {
			case 0:
			case 1:
				return found[0], nil
			default:
				return "", pathError(fmt.Sprintf("%.200q fits several values; give more of its path: %s", typed, listPaths(found)))
			}
		}
	}
	last := squeezed(lower[strings.LastIndexByte(lower, '/')+1:])
	for _, known := range lists {
		similar := pathsWhere(known, func(path string) bool { return resembles(squeezed(path[strings.LastIndexByte(path, '/')+1:]), last) })
		if len(similar) > 0 {
			return "", pathError(fmt.Sprintf("%.200q is the path of no value; these are like it: %s", typed, listPaths(similar)))
		}
	}
	return "", pathError(fmt.Sprintf("%.200q is the path of no value; a radio's preview shows the paths", typed))
}

func pathsWhere(known []string, fits func(string) bool) []string {
	found := slices.DeleteFunc(slices.Clone(known), func(path string) bool { return !fits(path) })
	slices.Sort(found)
	return slices.Compact(found)
}

func listPaths(paths []string) string {
	if len(paths) > maxCandidates {
		return strings.Join(paths[:maxCandidates], ", ") + fmt.Sprintf(" and %d more", len(paths)-maxCandidates)
	}
	return strings.Join(paths, ", ")
}

// squeezed leaves out what XML names and node names differ by.
func squeezed(name string) string {
	return strings.NewReplacer("-", "", "_", "", "@", "", " ", "").Replace(strings.ToLower(name))
}

// resembles reports whether one name holds the other, or they differ by one character.
func resembles(a, b string) bool {
	if min(len(a), len(b)) < 3 {
		return a == b
	}
	return strings.Contains(a, b) || strings.Contains(b, a) || schema.Within(1, a, b)
}
