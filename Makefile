# See README.md for the targets.

CARGO ?= cargo
OCTAVE ?= octave-cli --norc --no-history --quiet
MKOCTFILE ?= mkoctfile
PYTHON ?= python3

BUILD := target/release
STATIC := $(BUILD)/libqpkit.a
SONAME := libqpkit.so.1
GATEWAY := matlab/qpkit_mex.mex
WARNINGS := -Wall -Wextra -Werror
LINK_SHARED := -L$(BUILD) -Wl,-rpath,$(abspath $(BUILD)) -lqpkit -lm -pthread

.PHONY: all library gateway test test-rust test-c test-octave bench FORCE

all: library $(if $(shell command -v $(MKOCTFILE)),gateway)

library: $(STATIC)
gateway: $(GATEWAY)

# Cargo knows when the library is stale, and leaves the file alone when it is not.
$(STATIC): FORCE
	$(CARGO) build --release
	@ln -sf libqpkit.so $(BUILD)/$(SONAME)

$(GATEWAY): $(wildcard matlab/mex/*) $(STATIC)
	CFLAGS='-O2 -std=c11 -fexceptions -fvisibility=default $(WARNINGS)' $(MKOCTFILE) --mex -Iinclude -o $@ \
	  $(filter %.c,$^) $(STATIC) -Wl,--exclude-libs,ALL -Wl,--gc-sections -ldl -s

test: test-rust test-c test-octave

test-rust:
	$(CARGO) test

C_TESTS := $(patsubst tests/c/%.c,target/c/%,$(wildcard tests/c/*.c))

target/c/%: tests/c/%.c tests/c/expect.h $(STATIC)
	@mkdir -p $(@D)
	$(CC) -std=c11 -O1 -g $(WARNINGS) -Iinclude -o $@ $< $(LINK_SHARED)

test-c: $(C_TESTS)
	@set -e; for program in $^; do $$program; done

test-octave: $(GATEWAY)
	$(OCTAVE) --eval "addpath tests/octave; run_tests $(ONLY)"

bench: $(GATEWAY)
	$(PYTHON) -m benches $(ONLY)

-include $(wildcard make/*.mk)
