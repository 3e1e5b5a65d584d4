package schema

import "strings"

// closest returns the candidate that name is most likely a misspelling of, or "".
func closest(name string, candidates []string) string {
	best, bestDistance := "", min(len(name)/3, 4)+1
	for _, c := range candidates {
		if len(name) > len(c)+bestDistance {
			continue
		}
		if d := distance(strings.ToLower(name), strings.ToLower(c)); d < bestDistance {
			best, bestDistance = c, d
		}
	}
	return best
}

// Within reports whether two names differ by at most so many bytes changed, added or left out.
func Within(slips int, a, b string) bool {
	return max(len(a)-len(b), len(b)-len(a)) <= slips && distance(a, b) <= slips
}

// distance is the Levenshtein distance in bytes.
func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			substitute := diagonal
			if a[i] != b[j] {
				substitute++
			}
			diagonal, row[j+1] = row[j+1], min(substitute, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func remedy(meant, otherwise string) string {
	if meant == "" {
		return otherwise
	}
	return "did you mean " + meant + "?"
}

func rowNames(rows []Row) []string {
	var names []string
	for _, r := range rows {
		if r.Form == Named {
			names = append(names, r.Name)
		}
	}
	return names
}
