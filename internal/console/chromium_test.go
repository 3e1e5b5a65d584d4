package console

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"mcprov/internal/provision/provisiontest"
	"mcprov/internal/testenv"
)

// startChromium starts the one browser of a test run.
func startChromium(t *testing.T) context.Context {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(2*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	provisiontest.Must(t, chromedp.Do(ctx))
	return ctx
}

// tab is a tab on a site of its own. An error or warning in its console fails the test.
type tab struct {
	*site
	store *fragileStore
	ctx   context.Context
	url   string
}

func openTab(browser context.Context, t *testing.T) *tab {
	x, st := busySite(t)
	b := openTabOn(browser, x, t)
	b.store = st
	return b
}

func openTabOn(browser context.Context, x *site, t *testing.T) *tab {
	server := httptest.NewServer(x.router)
	t.Cleanup(server.Close)
	ctx, cancel := chromedp.NewContext(browser)
	messages, drained := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(drained)
		for m, err := range messages {
			// Chromium logs the status of a page that explains a refusal; load checks those.
			refusal := m.Source == "network" && strings.Contains(m.Text, "status of 4") && !strings.Contains(m.URL, "/assets/")
			if err == nil && !refusal && m.Type != "debug" && m.Type != "info" {
				t.Errorf("the browser's console says: %s", m)
			}
		}
	}()
	t.Cleanup(func() { cancel(); <-drained })
	b := &tab{site: x, ctx: ctx, url: server.URL}
	b.do(chromedp.EmulateViewport(1280, 800))
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	provisiontest.Must(b.t, chromedp.Do(ctx, steps...))
}

// load runs steps that lead to another page, which must have a status.
func (b *tab) load(status int64, steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	response, err := chromedp.RunResponse(ctx, steps...)
	provisiontest.Must(b.t, err)
	if response.Status != status {
		b.t.Fatalf("%s has the status %d, want %d:\n%s", response.URL, response.Status, status, b.eval("document.body.innerText"))
	}
}

func (b *tab) open(path string) {
	b.t.Helper()
	b.load(200, chromedp.Navigate(b.url+path))
}

// click presses the first link or button of the content whose text starts so.
func click(text string) chromedp.Action[chromedp.Void] {
	return chromedp.Click(fmt.Sprintf(`(//main//*[self::a or self::button][not(@class="term")][starts-with(normalize-space(), %q)])[1]`, text))
}

func (b *tab) press(text string) {
	b.t.Helper()
	b.load(200, click(text))
}

func (b *tab) eval(script string) string {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
	provisiontest.Must(b.t, err)
	return result
}

// sees checks the text that is rendered, which leaves out what is hidden or collapsed.
func (b *tab) sees(texts ...string) {
	b.t.Helper()
	shown := b.eval(`document.querySelector("main").innerText`)
	for _, text := range texts {
		if absent, negated := strings.CutPrefix(text, "!"); strings.Contains(shown, absent) == negated {
			b.t.Errorf("want %q in:\n%.3000s", text, shown)
		}
	}
}

const faults = `[
	document.documentElement.scrollWidth > innerWidth && "the page scrolls sideways",
	document.querySelectorAll("h1").length !== 1 && "there is not exactly one h1",
	...[...document.querySelectorAll(".card")].map(e => e.scrollWidth > e.clientWidth && !e.matches(".source") && "a card is cut off: " + e.innerText.slice(0, 40)),
	...[...document.querySelectorAll("input:not([type=hidden]), select:not([hidden]), textarea")].map(e => !e.labels.length && !e.ariaLabel && e.name + " has no label"),
].filter(Boolean).join("; ")`

// inspect checks the page at both widths. With MCPROV_SCREENSHOTS set to a
// folder it also saves its pictures there, light and dark.
func (b *tab) inspect(name string) {
	b.t.Helper()
	for _, width := range []int64{360, 1280} {
		b.do(chromedp.EmulateViewport(width, 800))
		if found := b.eval(faults); found != "" {
			b.t.Errorf("%s at %d px: %s", name, width, found)
		}
		folder := os.Getenv("MCPROV_SCREENSHOTS")
		if folder == "" {
			continue
		}
		height, err := chromedp.Run(b.ctx, chromedp.Evaluate[int64]("document.documentElement.scrollHeight"))
		provisiontest.Must(b.t, err)
		b.do(chromedp.EmulateViewport(width, min(height, 2000)))
		for _, scheme := range []string{"dark", "light"} {
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
			})
			provisiontest.Must(b.t, err)
			picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
			provisiontest.Must(b.t, err)
			provisiontest.Must(b.t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("%s-%d-%s.png", name, width, scheme)), picture, 0o600))
		}
	}
}
