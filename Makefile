PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint pictures bench system

demo: system .venv/.app
	@if $(BIN)/gimbal-lab doctor | grep -q '^ok *window'; then $(BIN)/gimbal-lab; else \
	  echo "There is no display for the window, so the comparison is recorded instead."; \
	  $(BIN)/gimbal-lab record -o "$(CURDIR)/comparison.mp4"; fi

test: .venv/.test
	@sh tools/system_packages.sh test
	$(BIN)/python -m pytest

lint: .venv/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

pictures: .venv/.test
	@sh tools/system_packages.sh test
	$(BIN)/python tools/make_pictures.py

bench: .venv/.bench
	@sh tools/system_packages.sh test
	$(BIN)/python benchmarks/rotation_speed.py
	$(BIN)/python benchmarks/inspect_speed.py
	$(BIN)/python benchmarks/record_speed.py
	xvfb-run -a -s "-screen 0 1920x1080x24" $(BIN)/python benchmarks/window_speed.py

system:
	@sh tools/system_packages.sh

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	@PYTHON=$(PYTHON) sh tools/system_packages.sh venv
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@ .venv/.app
