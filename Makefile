VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
LINT    := go tool -modfile=tools/go.mod golangci-lint

.PHONY: build run test test-e2e bench lint generate check-generated clean

build: ## Build bin/commandcentral
	go build -ldflags "-X main.version=$(VERSION)" -o bin/commandcentral ./cmd/commandcentral

run: build ## Serve on a private PostgreSQL
	@exec bin/commandcentral serve

test: ## Run the tests, on a PostgreSQL of their own
	go test $(TESTFLAGS) ./...

test-e2e: ## Run the tests that need outside programs
	go test -tags e2e -count=1 $(TESTFLAGS) ./e2e/...

bench: build ## Measure the server beside the floors; BENCHFLAGS=-h lists the options
	go run ./cmd/bench -server bin/commandcentral $(BENCHFLAGS)

lint:
	$(LINT) run

generate: ## Write the OpenAPI file and the generated pages of docs/
	go run ./internal/app/generate

.PHONY: demo
demo: build ## Serve sample data, which is thrown away at the end
	@dir=$$(mktemp -d) && trap 'rm -rf "$$dir"' EXIT && trap : INT TERM && bin/commandcentral serve --demo --database-url= --data-dir="$$dir"

check-generated:
	go run ./internal/app/generate -check
	go mod tidy -diff

clean:
	rm -rf bin
