GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/$(GOLANGCI_VERSION)/golangci-lint
CLIENT := internal/test/client
NODE_MODULES := $(CLIENT)/node_modules/.package-lock.json
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
DIST := rolebook-$(VERSION)-linux-$(shell go env GOARCH)
GENERATED := graph/generated.go internal/api/bigcommerce/generated.go
FUZZTIME ?= 2m
STATIC_BUILD := GOOS=linux CGO_ENABLED=1 go build -trimpath -tags netgo,osusergo,sqlite_omit_load_extension \
	-ldflags '-s -w -linkmode external -extldflags -static -X rolebook/internal/cli.version=$(VERSION)'

.PHONY: help build run tour tour-shop test test-all test-race lint generate manual promise fuzz bench dist image-root

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-10s %s\n", $$1, $$2 }' Makefile

build: ## Build ./rolebook
	go build -o rolebook .

run: build ## Serve the demo, with its data in demo.db
	./rolebook serve --demo --db demo.db

tour: build ## Serve a lived-in example, and keep nothing
	./rolebook serve --demo --temporary --seed docs/examples/tour.yaml --seed-orders docs/examples/tour-orders.json

tour-shop: ## Serve the gateway in front of a stand-in shop, and keep nothing
	go run ./internal/test/tourshop docs/examples/tour-shop.yaml

test: ## Test on SQLite; needs only Go and a C compiler
	go test ./...

test-all: test $(NODE_MODULES) ## Also test on PostgreSQL, and with real clients in Node and Chromium
	go run ./internal/test/withpostgres go test -count=1 -timeout 40m -tags full ./internal/core/... ./internal/test/e2e

test-race: ## Test on SQLite with the race detector
	go test -race -timeout 40m ./...

lint: $(GOLANGCI) $(NODE_MODULES) ## Run go vet, golangci-lint, and the type checker for the pages
	go vet -tags full ./...
	$(GOLANGCI) run
	$(CLIENT)/node_modules/.bin/tsc --checkJs --project internal/web

# internal/api/gql/sequential.go says why the code is rewritten.
generate: ## Write gqlgen's code for both schemas
	go tool gqlgen generate
	cd internal/api/bigcommerce && go tool gqlgen generate
	gofmt -w -r 'o.ResolveConcurrently(x, d, i, p, n, f) -> sequential.Field(ctx, o, i, n, f)' $(GENERATED)
	gofmt -w -r 'o.ResolveRootConcurrently(c, x, i, p, n, f) -> sequential.RootField(c, o, i, n, f)' $(GENERATED)
	gofmt -w -r 'data.MarshalGQL(&buf) -> sequential.Write(ctx, data)' $(GENERATED)
	gofmt -w -r 'graphql.MarshalSliceConcurrently(c, n, w, p, f) -> sequential.List(c, n, f)' $(GENERATED)

manual: ## Write the manual's pages of settings and resources
	go test ./internal/test/e2e -run GeneratedPages -record

promise: ## Record new fields, routes, flags and migrations as promised
	go test ./internal/test/e2e -run 'Promised|FormatVersion' -record

# Before 1.27, Go can fail with "context deadline exceeded" as the time ends (go.dev/issue/75804).
# A real finding saves its input under testdata/fuzz.
fuzz: ## Fuzz each parser for FUZZTIME
	@set -e; for file in $$(grep -rl --include='*_test.go' '^func Fuzz' graph internal); do \
		for name in $$(grep -o '^func Fuzz[A-Za-z]*' $$file | cut -c6-); do \
			go test ./$$(dirname $$file) -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 50x; \
		done; \
	done

bench: build ## Measure speed beside the floor; BENCH='-run limits' or '-run soak' for the rest
	go run ./internal/test/bench -binary ./rolebook $(BENCH)

dist: ## Pack one static Linux binary into dist/, with the manual and the dependencies' licences
	$(STATIC_BUILD) -o dist/$(DIST)/rolebook .
	cp -R --parents docs schema.graphqls internal/api/bigcommerce/schema.graphqls SECURITY.md CHANGELOG.md dist/$(DIST)/
	cp .dist/README.md dist/$(DIST)/
	.dist/notices > dist/$(DIST)/NOTICES.txt
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST)
	rm -r dist/$(DIST)

# The files of the Dockerfile's image. SQLite needs /tmp for large sorts. /data is apart, because a COPY keeps the owner of a folder that exists.
image-root:
	$(STATIC_BUILD) -o dist/root/rolebook .
	install -D -m 644 /etc/ssl/certs/ca-certificates.crt dist/root/etc/ssl/certs/ca-certificates.crt
	install -d dist/data
	install -d -m 1777 dist/root/tmp
	.dist/notices > dist/root/NOTICES.txt

$(GOLANGCI):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

$(NODE_MODULES): $(CLIENT)/package-lock.json
	@command -v npm >/dev/null || { echo 'Node is missing: install Node 20 or later, with npm.' >&2; exit 1; }
	cd $(CLIENT) && npm ci --no-audit --no-fund
