SUBMIT := node bin/submit.js
SOURCES := $(shell find dependencies scripts -type f) tsconfig.json tsconfig.build.json

.PHONY: run test test-interop lint format build bench clean

# One trigger time serves both jobs, so midnight cannot fall between them. The demo's data stays in the checkout.
run: NOW := $(shell date -u +%Y-%m-%dT%H:%M:%SZ)
run: export DATA_ROOT := data/prod
run: dist/index.js
	$(SUBMIT) --job sample_data --env prod --trigger-time $(NOW)
	$(SUBMIT) --job pipeline --env prod --trigger-time $(NOW)
	$(SUBMIT) show user_pageviews --env prod --trigger-time $(NOW)

test: dist/index.js
	npx vitest run --project unit

test-interop: dist/index.js
	tests/interop/run.sh

lint: node_modules/.package-lock.json
	npx biome check --error-on-warnings
	npx tsc

format: node_modules/.package-lock.json
	npx biome check --write

build: dist/index.js
	$(SUBMIT) bundle

bench: dist/index.js
	node tests/benchmarks/run.js $(ARGS)

clean:
	rm -f packages.zip

node_modules/.package-lock.json: package-lock.json
	npm ci
	@touch $@

dist/index.js: $(SOURCES) node_modules/.package-lock.json
	node scripts/build.js --types
