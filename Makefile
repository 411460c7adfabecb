# Each target first sets up what it needs. With ROS 2 sourced, it uses that.
PYTHON ?= python3
ROS := scripts/ros-env
VENV := $(PYTHON) scripts/make_venv.py
export PYTHON INPUT

.PHONY: demo test test-humble benchmark
.NOTPARALLEL:

# The player, the node and a subscriber, on a simulated drive or on INPUT=FILE.
demo:
	@$(ROS) python -m akf_nav.ros.demo $(if $(INPUT),-- "$$INPUT")

test:
	$(ROS) ruff check
	$(ROS) ruff format --check
	$(ROS) mypy
	$(ROS) pytest

# The tests that need no ROS, on Python 3.10 and numpy 1.21. HUMBLE_PYTHON names the interpreter.
test-humble:
	venv=$$($(VENV) humble) && env -u PYTHONPATH PATH="$$venv/bin:$$PATH" pytest

# The ROS wheels slow every start of Python, so only the last runs among them.
benchmark:
	$(MAKE) --keep-going benchmark-accuracy benchmark-speed benchmark-soak benchmark-latency

benchmark-latency:
	$(ROS) python benchmarks/latency.py $(ARGS)

benchmark-%:
	venv=$$($(VENV) tools) && PATH="$$venv/bin:$$PATH" python benchmarks/$*.py $(ARGS)
