package node

import (
	"strings"

	"mcprov/internal/xmldoc"
)

// readBindings reads the xmlns() parts of an XPointer, and ignores parts of
// other schemes (RFC 4825 6.4). Of two bindings of a prefix the later holds.
func readBindings(query string) (map[string]string, error) {
	bindings := make(map[string]string)
	for {
		scheme, rest, found := strings.Cut(query, "(")
		if !found {
			bindings["xml"] = xmldoc.XMLNamespace
			delete(bindings, "xmlns")
			return bindings, nil
		}
		data, rest, closed := cutSchemeData(rest)
		if !closed {
			return nil, fail(BadBinding, "a parenthesis in the query is not closed; write xmlns(prefix=namespace), with ^ before any lone ( or )")
		}
		if strings.TrimSpace(scheme) == "xmlns" {
			prefix, namespace, _ := strings.Cut(data, "=")
			bindings[strings.TrimSpace(prefix)] = strings.TrimSpace(namespace)
		}
		query = rest
	}
}

// cutSchemeData reads up to the parenthesis that closes a part. Inner ones are
// balanced, or escaped with ^.
func cutSchemeData(s string) (data, rest string, closed bool) {
	var b strings.Builder
	for i, depth := 0, 0; i < len(s); i++ {
		switch {
		case s[i] == '^' && i+1 < len(s) && strings.IndexByte("()^", s[i+1]) >= 0:
			i++
		case s[i] == '(':
			depth++
		case s[i] == ')' && depth == 0:
			return b.String(), s[i+1:], true
		case s[i] == ')':
			depth--
		}
		b.WriteByte(s[i])
	}
	return "", "", false
}
