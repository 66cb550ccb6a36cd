PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint pictures bench system

# Status 3 says that the window could not open.
demo: system .venv/.app
	@$(BIN)/gimbal-lab; status=$$?; [ $$status -eq 3 ] || exit $$status; \
	  echo "The window cannot open, so the comparison is recorded instead."; \
	  $(BIN)/gimbal-lab record -o "$(CURDIR)/comparison.mp4"

test: .venv/.test
	@sh tools/system_packages.sh test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal

lint: .venv/.lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

pictures: .venv/.test
	@sh tools/system_packages.sh test
	$(BIN)/python tools/make_pictures.py

bench: .venv/.bench
	@sh tools/system_packages.sh test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/rotation_speed.py
	$(BIN)/python benchmarks/inspect_speed.py
	[ -z "$$GIMBAL_LAB_SAMPLES" ] || $(BIN)/python benchmarks/glitch_detection.py "$$GIMBAL_LAB_SAMPLES"
	$(BIN)/python benchmarks/compare_speed.py
	$(BIN)/python -m benchmarks.log_speed
	$(BIN)/python benchmarks/record_speed.py
	$(BIN)/python benchmarks/character_speed.py
	for name in window_speed live_speed drag_speed autosave_speed; do \
	  xvfb-run -a -s "-screen 0 1920x1080x24" $(BIN)/python benchmarks/$$name.py || exit; done

system:
	@sh tools/system_packages.sh

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	@PYTHON=$(PYTHON) sh tools/system_packages.sh venv
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv"
	@sh tools/install.sh
	@touch $@

.venv/.%: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, for $*"
	@sh tools/install.sh $*
	@touch $@ .venv/.app
