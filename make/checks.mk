# Linting and benchmarking. Unless PYTHON names an interpreter that has the packages of the two
# requirements.txt files, they are installed in a virtual environment under target/.

ifeq ($(PYTHON),)
override PYTHON := target/venv/bin/python
VENV := venv
LINT_PACKAGES := target/venv/.ci.installed
BENCH_PACKAGES := target/venv/benches.installed
endif

.PHONY: lint lint-rust lint-c lint-matlab lint-python lint-shell bench

target/venv/%.installed: %/requirements.txt
	[ -x target/venv/bin/pip ] || python3 -m venv target/venv
	$(PYTHON) -m pip install --quiet --requirement $<
	@touch $@

bench:
	@$(REQUIRE) bench $(VENV)
	@$(MAKE) gateway $(BENCH_PACKAGES)
	$(PYTHON) -m benches $(ONLY)

lint:
	@$(REQUIRE) lint $(VENV)
	@$(MAKE) lint-rust lint-c lint-matlab lint-python lint-shell

lint-rust: fuzz/Cargo.lock
	$(CARGO) fmt --check
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy --release --all-targets -- -D warnings
	$(CARGO) clippy --release --manifest-path fuzz/Cargo.toml --target-dir $(dir $(BUILD)) \
	  --no-default-features -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --release --no-deps

# The gateway is checked against Octave's mex.h, and then with MATLAB's types in its place.
CHECK_GATEWAY = $(CC) -std=c11 -fsyntax-only $(WARNINGS) -Iinclude \
  -isystem "$$($(MKOCTFILE) -p OCTINCLUDEDIR)" matlab/mex/*.c

lint-c:
	$(CHECK_GATEWAY)
	$(CHECK_GATEWAY) -Itests/matlab

lint-matlab: $(LINT_PACKAGES)
	$(PYTHON) -m miss_hit.mh_lint --brief --matlab 2021a matlab examples tests benches

lint-python: $(LINT_PACKAGES)
	$(PYTHON) -m ruff check benches
	$(PYTHON) -m ruff format --check benches
	$(PYTHON) -m mypy benches

lint-shell:
	shellcheck .ci/run $$(find make tests benches -name '*.sh')
