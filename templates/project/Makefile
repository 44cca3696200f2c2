SUBMIT := npx submit
ENV ?= local

.PHONY: run test build clean install

run: install
	$(SUBMIT) --job sales_by_product --env $(ENV)
	$(SUBMIT) show sales --env $(ENV)

test: install
	npx tsc
	$(SUBMIT) validate
	npx vitest run

build: install
	$(SUBMIT) bundle

clean:
	rm -f packages.zip

# Also turns on the pre-commit hook, once this folder is a git repository that has no hooks of its own.
install: node_modules/.package-lock.json
	@if [ -d .git ] && [ ! -e .git/hooks/pre-commit ] && [ -z "$$(git config core.hooksPath)" ]; then \
		git config core.hooksPath .githooks; \
	fi

node_modules/.package-lock.json: package.json $(wildcard package-lock.json)
	npm install
	@touch $@
