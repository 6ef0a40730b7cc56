VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LINT    := go tool -modfile=tools/go.mod golangci-lint
# Some of these tests build a release, which can outlast go test's ten minutes on a busy machine.
E2E     := go test -tags e2e -count=1 -timeout 30m
CONCURRENT := platform/embedded platform/fair platform/jobs platform/memory platform/postgres audit events kernel/route webhooks workflows

PREFIX  ?= /usr/local
INSTALL ?= install
DIST    ?= dist
HOST    := $(shell go env GOHOSTOS)-$(shell go env GOHOSTARCH)
TARGETS ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64
# What goes with the binary, in an archive and in an installation.
SHIPPED := README.md api/openapi.yaml docs configs

CONSOLE        := internal/app/console/dist/index.html
CONSOLE_SOURCE := $(shell find web/src web/public configs/policies ! -path 'web/src/api' ! -name schema.ts) web/index.html web/vite.config.ts
NODE_MODULES   := web/node_modules/.package-lock.json
HAS_NODE       := $(shell command -v npm >/dev/null && node -e 'process.exit(process.versions.node.localeCompare("20.19", "en", {numeric: true}) < 0 ? 1 : 0)' && echo yes)

.PHONY: build run demo test test-race test-e2e test-faults bench bench-scale lint generate check-generated check-api keep-release
.PHONY: console lint-console typecheck-console test-console install dist clean FORCE

build: console ## Build bin/commandcentral
	go build -ldflags "-X main.version=$(VERSION)" -o bin/commandcentral ./cmd/commandcentral

run: build ## Serve on a private PostgreSQL
	@exec bin/commandcentral serve

demo: build ## Serve sample data, which is thrown away at the end
	@dir=$$(mktemp -d) && trap 'rm -rf "$$dir"' EXIT && trap : INT TERM && bin/commandcentral serve --demo --database-url= --data-dir="$$dir"

test: ## Run the tests, on a PostgreSQL of their own
	go test $(TESTFLAGS) ./...

test-race: ## Run the tests of the packages that have concurrency of their own under the race detector, which needs a C compiler
	CGO_ENABLED=1 go test -race $(TESTFLAGS) $(CONCURRENT:%=./internal/%)
	CGO_ENABLED=1 go test -race $(TESTFLAGS) ./internal/app -run 'UnderWay|Flood|Large|Unfinished'

test-e2e: test-console ## Run the tests that need outside programs
	$(E2E) $(TESTFLAGS) $$(go list -tags e2e ./e2e/... | grep -v /faults)

test-faults: build ## Break servers, databases and the network under load, and check that nothing is lost
	$(E2E) -v $(TESTFLAGS) ./e2e/faults

bench: build ## Measure the server beside the floors; BENCHFLAGS=-h lists the options
	go run ./cmd/bench -server bin/commandcentral $(BENCHFLAGS)

bench-scale: build ## Time every list at 100,000 and at 1,000,000 rows
	go run ./cmd/bench -server bin/commandcentral -only scale $(BENCHFLAGS)

lint: ## Run the Go linters
	$(LINT) run

generate: ## Write the OpenAPI file and the generated pages of docs/
	go run ./internal/app/generate

check-generated: ## Fail if a generated file or go.mod is out of date
	go run ./internal/app/generate -check
	go mod tidy -diff

check-api: ## Fail if the API breaks a program that was written against the last release
	go tool -modfile=tools/oasdiff/go.mod oasdiff breaking --fail-on ERR api/baseline.yaml api/openapi.yaml

keep-release: build ## Keep this build's API, and a demo installation under NAME, for later builds to be held to
	$(E2E) ./e2e/compatibility -keep=$(or $(NAME),$(error give the release's NAME))
	cp api/openapi.yaml api/baseline.yaml

console: $(if $(HAS_NODE),$(CONSOLE)) ## Build the console, if Node is installed
	@$(if $(HAS_NODE),:,echo "Node.js 20.19 or later was not found, so the console is not built. The API works without it.")

$(CONSOLE): $(CONSOLE_SOURCE) $(NODE_MODULES)
	npm --prefix web run --silent build

$(NODE_MODULES): web/package-lock.json
	@$(if $(HAS_NODE),:,echo "This needs Node.js 20.19 or later, with npm. Install it from nodejs.org."; exit 1)
	npm --prefix web ci --no-audit --no-fund

lint-console: $(NODE_MODULES)
	npm --prefix web run --silent lint

typecheck-console: $(NODE_MODULES) ## Check the console against a client generated from api/openapi.yaml
	npm --prefix web run --silent typecheck

test-console: $(NODE_MODULES) build ## Drive the built binary in Chromium
	npm --prefix web run --silent test -- $(PLAYWRIGHTFLAGS)

# A release's binary holds nothing of the machine that built it, so the same source and Go give the same bytes.
bin/%/commandcentral: console FORCE
	CGO_ENABLED=0 GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) \
		go build -trimpath -buildvcs=false -ldflags "-s -w -X main.version=$(VERSION)" -o $@ ./cmd/commandcentral

install: bin/$(HOST)/commandcentral ## Install below DESTDIR and PREFIX
	$(INSTALL) -d "$(DESTDIR)$(PREFIX)/bin"
	$(INSTALL) -m 755 $< "$(DESTDIR)$(PREFIX)/bin"
	@for file in $$(find $(SHIPPED) -type f ! -name '*.go'); do to="$(DESTDIR)$(PREFIX)/share/commandcentral/$$file"; \
		$(INSTALL) -d "$${to%/*}" && $(INSTALL) -m 644 $$file "$$to" || exit; \
	done

# git writes the archives, because it gives each file the commit's time and no owner, on any system.
dist: $(CONSOLE) $(TARGETS:%=bin/%/commandcentral) ## Write an archive for each of TARGETS, and their checksums, to DIST
	mkdir -p "$(DIST)"
	for target in $(TARGETS); do name=commandcentral-$(VERSION)-$$target; \
		git -c tar.umask=022 archive --prefix=$$name/ --add-file=bin/$$target/commandcentral -o "$(DIST)/$$name.tar.gz" HEAD $(SHIPPED) ':!*.go' || exit; \
	done
	cd "$(DIST)" && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) $(TARGETS:%=commandcentral-$(VERSION)-%.tar.gz) >SHA256SUMS

clean:
	rm -rf bin dist internal/app/console/dist
