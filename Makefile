# HiGHS takes minutes to compile, and is compiled anew for each profile and each set of features.
# So every cargo command here has the same flags.
FLAGS := --release --workspace --locked
# rustup's cargo comes first, also just after `setup` has installed it.
CARGO := PATH="$${CARGO_HOME:-$$HOME/.cargo}/bin:$$PATH" cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
TRIPHASE := $(TARGET)/release/triphase
PYTHON_FILES := $(shell git ls-files '*.py' '*.pyi' 2>/dev/null)

.PHONY: build run test lint setup

## Builds target/release/triphase.
build: setup
	$(CARGO) build $(FLAGS)

## Generates a sample model and solves it.
run: build
	$(TRIPHASE) generate airlift -o $(TARGET)/airlift.mps
	$(TRIPHASE) solve $(TARGET)/airlift.mps

## Runs the unit tests, the tests of the command, and the examples in the library's docs.
test: setup
	$(CARGO) test $(FLAGS)

## Checks formatting, lints and types. Any warning fails.
lint: $(if $(PYTHON_FILES),.venv/lint-tools)
	@scripts/setup.sh rustfmt clippy
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(FLAGS) --all-targets -- -D warnings
ifneq ($(PYTHON_FILES),)
	.venv/bin/ruff check $(PYTHON_FILES)
	.venv/bin/ruff format --check $(PYTHON_FILES)
	.venv/bin/mypy --strict $(PYTHON_FILES)
endif

## Installs what the build needs and this machine lacks.
setup:
	@scripts/setup.sh

.venv/bin/pip:
	@scripts/setup.sh python
	python3 -m venv .venv

.venv/lint-tools: .venv/bin/pip
	.venv/bin/pip install --quiet ruff mypy
	@touch $@
