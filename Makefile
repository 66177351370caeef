.PHONY: up down demo demo-down build check test upgrade-test chaos image-test bench clean
.NOTPARALLEL:

TOOLS := node_modules/.bin
SOURCES := $(shell find cli installation lib services bench proto web \( -path lib/contracts/gen -o -path web/gen \) -prune -o -type f -print 2>/dev/null)

up: build
	@scripts/install-system-packages.sh
	@bin/opsframe up --detach
	@scripts/first-job.sh

# Stopping needs no fresh build, so it works while the source does not compile.
down:
	@[ -f dist/bundle/loader.cjs ] || $(MAKE) --no-print-directory build
	@bin/opsframe down

# A home of its own, beside yours. `make demo-down` stops it, and the next `make demo` starts afresh.
demo demo-down: export OPSFRAME_HOME := $(CURDIR)/.demo
demo: demo-down
	@scripts/install-system-packages.sh
	@rm -rf .demo
	@bin/opsframe up --detach
	@examples/demo/fill.sh
	@bin/opsframe open

demo-down: build
	@bin/opsframe down 2>/dev/null

build: dist/.built

check: build
	$(TOOLS)/biome check --error-on-warnings .
	$(TOOLS)/tsc --noEmit
	$(TOOLS)/tsc --project web
	$(TOOLS)/buf lint
	$(TOOLS)/buf format --diff --exit-code
	$(TOOLS)/buf breaking --against releases/0.1.0.binpb
	node scripts/check-imports.js
	@for script in $(filter %.pl %/opscon,$(SOURCES)); do perl -wc "$$script" || exit 1; done

test: build
	@scripts/install-system-packages.sh test
	@$(MAKE) --no-print-directory check
	OPSFRAME_TEST_SUITES=1 $(TOOLS)/vitest run

upgrade-test: build
	@scripts/install-system-packages.sh test
	scripts/build-release.sh 0.1.0 090e0da
	$(TOOLS)/vitest run --config test/upgrade/vitest.config.ts

chaos: build
	@scripts/install-system-packages.sh test
	SEEDS=$(SEEDS) $(TOOLS)/vitest run --config test/chaos/vitest.config.ts

image-test:
	@scripts/install-system-packages.sh image
	scripts/image-test.sh

bench: build
	@scripts/install-system-packages.sh test
	scripts/build-release.sh 0.1.0 090e0da
	node dist/bench/main.js $(SUITES)

clean:
	rm -rf dist lib/contracts/gen web/gen

node_modules/.installed: package.json package-lock.json
	@command -v npm >/dev/null || { echo 'Install Node.js 20.19 or later, with npm, then try again.' >&2; exit 1; }
	npm install --no-save --include=dev --ignore-scripts --no-audit --no-fund
	@touch $@

dist/.built: node_modules/.installed $(SOURCES) tsconfig.json buf.gen.yaml $(wildcard scripts/bu*)
	node scripts/build.js
	@touch $@
