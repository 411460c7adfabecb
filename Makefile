# Each target first sets up what it needs. With ROS 2 sourced, it uses that.
PYTHON ?= python3
ROS := scripts/ros-env
VENV := $(PYTHON) scripts/make_venv.py
TOOLS := venv=$$($(VENV) tools) && PATH="$$venv/bin:$$PATH"
# One more than the cores, since the tests of the nodes spend much of their time waiting.
WORKERS ?= $(shell expr $$(nproc) + 1)
PYTEST := pytest --numprocesses $(WORKERS) --maxprocesses 8 --dist worksteal
SLOW_TESTS := test/ros test/experiments test/estimation/test_accuracy.py
export PYTHON INPUT RTKLIB

.PHONY: demo lint test test-quick test-humble data benchmark
.NOTPARALLEL:

# The player, the node and a subscriber, on a simulated mower or on INPUT=FILE.
demo:
	@$(ROS) python -m akf_nav.ros.demo $(if $(INPUT),-- "$$INPUT")

lint:
	$(ROS) ruff check
	$(ROS) ruff format --check
	$(ROS) mypy

test: lint
	$(ROS) $(PYTEST)

test-quick: lint
	$(ROS) $(PYTEST) $(addprefix --ignore ,$(SLOW_TESTS))

# The tests that need no ROS, on Python 3.10 and numpy 1.21. HUMBLE_PYTHON names the interpreter.
test-humble:
	venv=$$($(VENV) humble) && env -u PYTHONPATH PATH="$$venv/bin:$$PATH" $(PYTEST)

# Downloads the real recordings into AKF_NAV_DATA. docs/install.md says which can be had.
data:
	$(TOOLS) python benchmarks/recordings.py $(ARGS)

# The ROS wheels slow every start of Python, so only the last three run among them.
benchmark:
	$(MAKE) --keep-going $(addprefix benchmark-,accuracy ablation outages speed check smoother soak latency launch mowing)

# RTKLIB=PATH names the rnx2rtkp to compare with. ARGS holds further flags for one benchmark.
benchmark-accuracy benchmark-speed: benchmark-%:
	$(TOOLS) python benchmarks/$*.py $(if $(RTKLIB),--rtklib "$$RTKLIB") $(ARGS)

benchmark-latency benchmark-mowing: benchmark-%:
	$(ROS) python benchmarks/$*.py $(ARGS)

benchmark-launch:
	$(ROS) python benchmarks/launch_cost.py $(ARGS)

benchmark-%:
	$(TOOLS) python benchmarks/$*.py $(ARGS)
