VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX  ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
BUILD    = CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X mcprov/internal/cli.version=$(VERSION)'

LINT_VERSION = v2.15.0
TOOLS ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mcprov
LINT   = $(TOOLS)/golangci-lint-$(LINT_VERSION)/golangci-lint

.PHONY: build run test lint install clean

build:
	$(BUILD) -o bin/mcprov ./cmd/mcprov

run: build
	bin/mcprov serve --demo --data ./data

test:
	go test $(TESTFLAGS) ./...

lint: $(LINT)
	go build ./...
	go vet ./...
	$(LINT) run

# The linter takes minutes to build, so it is kept outside the checkout and out of go.mod.
$(LINT):
	GOBIN=$(dir $(LINT)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

install: build
	install -d $(DESTDIR)$(PREFIX)/bin
	install -m 755 bin/mcprov $(DESTDIR)$(PREFIX)/bin/mcprov

clean:
	rm -rf bin dist
