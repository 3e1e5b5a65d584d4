package console

import (
	"regexp"
	"slices"
	"strings"

	"mcprov/internal/mcs"
	"mcprov/internal/provision"
)

// onlyAColumn is a text of an import that names a cell, and so holds no secret itself.
var onlyAColumn = regexp.MustCompile(`^\{[^{}]+\}$`)

// typedValues reads a field that has a PATH=VALUE on each line. It leaves the form with
// the secrets among them masked and sealed, so that no later page holds them.
func (r *request) typedValues(field string) ([]provision.Setting, error) {
	var earlier []string
	if r.checked(sealedPrefix + field) {
		text, err := r.unseal(field, r.form.Get(sealedPrefix+field))
		if err != nil {
			return nil, err
		}
		earlier = splitLines(text)
	}
	var whole, shown, secret []string
	for _, line := range splitLines(r.form.Get(field)) {
		if i := slices.IndexFunc(earlier, func(typed string) bool { return maskLine(typed) == line }); i >= 0 {
			line = earlier[i]
			earlier = slices.Delete(earlier, i, i+1)
		}
		whole, shown = append(whole, line), append(shown, maskLine(line))
		if maskLine(line) != line && len(secret) < maxSettingLines {
			secret = append(secret, line)
		}
	}
	r.form.Set(field, strings.Join(shown, "\n"))
	r.form.Del(sealedPrefix + field)
	if len(secret) > 0 {
		sealed, err := r.seal(field, strings.Join(secret, "\n"))
		if err != nil {
			return nil, err
		}
		r.form.Set(sealedPrefix+field, sealed)
	}
	return parseSettings(whole, field, "PATH")
}

func maskLine(line string) string {
	typedPath, value, _ := strings.Cut(line, "=")
	_, path, _ := mcs.SplitPath(strings.TrimSpace(typedPath)) // the service refuses what is no path
	value = strings.TrimSpace(value)
	masked := mcs.MaskValue(path, value)
	// A value with the mask in it is refused, and must be seen to be corrected.
	if masked == value || strings.Contains(value, mcs.Masked) || onlyAColumn.MatchString(value) {
		return line
	}
	return typedPath + "=" + masked
}
