package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"mcprov/internal/testenv"
)

const contents = "docs/README.md"

var (
	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)]*)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
	pageName    = regexp.MustCompile(`\bdocs/[\w/-]+\.(?:md|json|yaml|png|svg)\b`)
)

func read(t *testing.T, files fs.FS, name string) string {
	t.Helper()
	data, err := fs.ReadFile(files, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// filesBelow lists the files below some folders or files.
func filesBelow(t *testing.T, files fs.FS, roots ...string) (names []string) {
	t.Helper()
	for _, root := range roots {
		err := fs.WalkDir(files, root, func(name string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				names = append(names, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return names
}

func pagesBelow(t *testing.T, files fs.FS, roots ...string) []string {
	t.Helper()
	return slices.DeleteFunc(filesBelow(t, files, roots...), func(name string) bool { return path.Ext(name) != ".md" })
}

// anchors returns those of a page's headings, spelled as GitHub and GitLab spell them.
func anchors(text string) (found []string) {
	for _, match := range heading.FindAllStringSubmatch(codeBlock.ReplaceAllString(text, ""), -1) {
		words := notInAnchor.ReplaceAllString(strings.ToLower(match[1]), "")
		found = append(found, strings.ReplaceAll(words, " ", "-"))
	}
	return found
}

// target is where a link leads. The file's path starts at the top of the project.
type target struct{ file, anchor string }

// targets returns where a page's links lead, but for those to other sites.
func targets(page, text string) (found []target) {
	prose := codeSpan.ReplaceAllString(codeBlock.ReplaceAllString(text, ""), "")
	for _, match := range link.FindAllStringSubmatch(prose, -1) {
		file, anchor, _ := strings.Cut(match[1], "#")
		switch {
		case file == "":
			found = append(found, target{page, anchor})
		case !strings.Contains(file, "://"):
			found = append(found, target{path.Join(path.Dir(page), file), anchor})
		}
	}
	return found
}

func brokenLinks(t *testing.T, files fs.FS, page string) (broken []string) {
	t.Helper()
	for _, to := range targets(page, read(t, files, page)) {
		text, err := fs.ReadFile(files, to.file)
		if err != nil {
			broken = append(broken, "there is no file "+to.file)
		} else if to.anchor != "" && !slices.Contains(anchors(string(text)), to.anchor) {
			broken = append(broken, fmt.Sprintf("%s has no heading #%s", to.file, to.anchor))
		}
	}
	return broken
}

func TestBrokenLinksAreFound(t *testing.T) {
	files := fstest.MapFS{
		"docs/b.md": {Data: []byte("# B\n\n## 2. What `check` can't do\n\n```\n# Comment\n```\n")},
		"docs/how-to/a.md": {Data: []byte("# A\n\n[good](#a), [good](../b.md#2-what-check-cant-do), [far](https://example.org/c.md), `[code](c.md)`\n" +
			"[file](b.md), [heading](#b), ![picture](c.png), [`comment`](../b.md#comment)\n")},
	}
	want := []string{
		"there is no file docs/how-to/b.md",
		"docs/how-to/a.md has no heading #b",
		"there is no file docs/how-to/c.png",
		"docs/b.md has no heading #comment",
	}
	if got := brokenLinks(t, files, "docs/how-to/a.md"); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryLinkInTheManualResolves(t *testing.T) {
	project := os.DirFS(testenv.Root(t))
	for _, page := range pagesBelow(t, project, "README.md", "docs") {
		for _, problem := range brokenLinks(t, project, page) {
			t.Errorf("%s: %s", page, problem)
		}
	}
}

func TestEveryPageIsInTheContents(t *testing.T) {
	project := os.DirFS(testenv.Root(t))
	listed := targets(contents, read(t, project, contents))
	for _, page := range pagesBelow(t, project, "docs") {
		if page != contents && !slices.Contains(listed, target{file: page}) {
			t.Errorf("%s does not list %s", contents, page)
		}
	}
}

func TestPagesNamedOutsideTheManualExist(t *testing.T) {
	project := os.DirFS(testenv.Root(t))
	for _, file := range filesBelow(t, project, ".packaging", "Makefile", "docs", "internal", "mo", "templates") {
		if path.Dir(file) == "internal/manual" {
			continue // its examples are made up
		}
		for _, name := range pageName.FindAllString(read(t, project, file), -1) {
			_, err := fs.Stat(project, name)
			if err != nil {
				t.Errorf("%s names %s, which does not exist", file, name)
			}
		}
	}
}
