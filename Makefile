VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
BINDIR  ?= $(or $(PREFIX:%=%/bin),$(GOBIN),$(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)/bin)
BINARY  ?= bin/mcprov
FUZZTIME ?= 5m

LINT_VERSION = v2.15.0
TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mcprov
LINT   = $(TOOLS)/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build run test lint fuzz bench install dist clean

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X mcprov/internal/cli.version=$(VERSION)' -o $(BINARY) ./cmd/mcprov

run: build
	$(BINARY) serve --demo --data ./data --sip-listen 127.0.0.1:5060 --anonymous ue-init,default-profile

test:
	go test $(TESTFLAGS) ./...

lint: $(LINT)
	go build ./...
	go vet ./...
	$(LINT) run

# The linter takes minutes to build, so it is kept outside the checkout and out of go.mod.
$(LINT):
	GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

fuzz:
	grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z0-9]*' . | while IFS=' :' read -r file _ name; do \
		go test -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) "$$(dirname "$$file")" || exit 1; \
	done

# It needs Linux with two idle cores, and Debian's wrk and nginx-light.
bench: build
	MCPROV_BINARY=$(abspath $(BINARY)) MCPROV_TEST_ALL=1 go test ./internal/e2e -run '^$$' -bench '$(or $(BENCH),Fleet)' -benchtime 1x -timeout 30m

install: build
	install -d $(DESTDIR)$(BINDIR)
	install -m 755 $(BINARY) $(DESTDIR)$(BINDIR)/mcprov

dist:
	.packaging/dist $(VERSION)

clean:
	rm -rf bin dist
