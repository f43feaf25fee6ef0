# `pkg install` runs this, and installs the .mex file that it leaves here.

# An Octave started from the desktop often lacks rustup's folder on its PATH.
export PATH := $(PATH):$(HOME)/.cargo/bin

.PHONY: all
all:
	@command -v cargo >/dev/null || { echo "qpkit needs Rust: see https://rustup.rs"; exit 1; }
	$(MAKE) -C qpkit gateway
	cp qpkit/matlab/qpkit_mex.mex .
