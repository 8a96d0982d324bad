# Each target does its own set-up. Choose the interpreter with `make env PYTHON=python3.13`.

PYTHON ?= python3
BIN := .venv/bin
EXTRAS := schedule,modbus,opcua,s7,sheets,bags,dev

# Use a sourced ROS 2 where there is one, and the wheels elsewhere.
ifdef ROS_DISTRO
VENV_OPTIONS := --system-site-packages
else
EXTRAS := ros,$(EXTRAS)
endif

# The wheels set this once they have prepared a process, and another environment must not inherit it.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE

# Named after all that the install depends on, so that it is redone only when that changes.
INSTALLED := .venv/installed-$(firstword \
	$(shell { pwd; echo $(EXTRAS); cat pyproject.toml constraints.txt; } | cksum))

.PHONY: demo test quick lint env constraints

# The clock waits for every message of a control period. Twice the usual period halves their number.
demo: env
	@mkdir -p out
	@$(BIN)/crane-twin sim config/terminal_tasks.csv --site config/terminal_site.yaml \
		--inventory config/terminal_inventory.csv --speed 10 --settings period=0.4 \
		--web 0 --report out/demo.html

# A sourced ROS 2 brings pytest plugins of its own, which are made for an older pytest.
test quick: export PYTEST_DISABLE_PLUGIN_AUTOLOAD := 1
test quick: export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST
test quick: export ROS_PYTHON_CHECK_FIELDS := 1
# Tests of the live graph spend part of their time waiting, so there is one more worker than cores.
test: export PYTEST_XDIST_AUTO_NUM_WORKERS ?= $(shell expr $$(nproc) + 1)
test:
	$(MAKE) --no-print-directory --jobs 2 --output-sync lint env
	$(BIN)/pytest -p xdist -n auto --maxprocesses 4 --dist worksteal $(ARGS)

quick:
	$(MAKE) --no-print-directory --jobs 2 --output-sync lint env
	$(BIN)/pytest -p xdist -n auto --maxprocesses 4 --dist worksteal \
		-m 'not (ros or browser or model_checker or slow)' $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

env: $(INSTALLED)
	@$(BIN)/python -m compileall -q crane_twin
	@$(BIN)/python -m crane_twin.ros.environment
	@$(BIN)/python -m crane_twin.planning.scheduling.compiled

$(INSTALLED):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || { \
		echo "$(PYTHON) is not Python 3.10 or later; name one with PYTHON=..." >&2; exit 2; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || { \
		echo "$(PYTHON) lacks venv (Debian, Ubuntu: apt install python3-venv)" >&2; exit 2; }
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv $(VENV_OPTIONS) .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[$(EXTRAS)]'
	@rm -f .venv/installed-* && touch $@

# After a change of dependencies; needs uv. Keeps the pins that still fit, unless ARGS=--upgrade.
constraints:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.10 --quiet \
		--no-annotate --no-header --output-file constraints.txt $(ARGS)
