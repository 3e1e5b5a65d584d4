package cli

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func TestAStreamOfProgressIsAnAnswerOnlyWhenWhole(t *testing.T) {
	const stream = `{"step":"checking"}
{"step":"saving"}
{"status":409,"header":{"Retry-After":["5"]}}
{"code":"conflict"}`
	var steps []string
	answer, err := readProgress(strings.NewReader(stream), func(step string) { steps = append(steps, step) })
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	body, _ := io.ReadAll(answer.Body)
	if answer.StatusCode != http.StatusConflict || answer.Header.Get("Retry-After") != "5" || string(body) != `{"code":"conflict"}` {
		t.Errorf("got %+v with %s", answer, body)
	}
	if !slices.Equal(steps, []string{"checking", "saving"}) {
		t.Errorf("the steps are %q", steps)
	}
	for length := range len(stream) {
		if answer, err := readProgress(strings.NewReader(stream[:length]), func(string) {}); err == nil {
			answer.Body.Close()
			t.Errorf("%q is taken for an answer", stream[:length])
		}
	}
}
