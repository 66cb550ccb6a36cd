PYTHON ?= python3
RUN := $(PYTHON) tools/run.py
BIN := .venv/bin

.PHONY: demo test lint pictures bench

demo test:
	@$(RUN) $@

lint:
	@$(RUN) install lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

pictures:
	@$(RUN) install test
	@sh tools/system_packages.sh test
	$(BIN)/python tools/make_pictures.py

bench:
	@$(RUN) install bench
	@sh tools/system_packages.sh test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/rotation_speed.py
	$(BIN)/python benchmarks/inspect_speed.py
	[ -z "$$GIMBAL_LAB_SAMPLES" ] || $(BIN)/python benchmarks/glitch_detection.py "$$GIMBAL_LAB_SAMPLES"
	$(BIN)/python benchmarks/compare_speed.py
	$(BIN)/python -m benchmarks.log_speed
	$(BIN)/python benchmarks/record_speed.py
	$(BIN)/python benchmarks/character_speed.py
	for name in window_speed live_speed long_log_speed; do \
	  OPENBLAS_NUM_THREADS=1 xvfb-run -a -s "-screen 0 1920x1080x24" $(BIN)/python benchmarks/$$name.py || exit; done
