# Without make, as on Windows, type the commands below in an activated environment.
PYTHON ?= python3
RUN := .venv/bin/python -m
READY := .venv/.ready

.PHONY: book quick test lint floors fresh lab refresh pdf bench clean

book: $(READY)
	$(RUN) tools.build

quick: lint
	$(RUN) pytest -n2 --quick

# The book comes first, so that no test disturbs a chapter that is timing something.
test: lint
	$(RUN) tools.build --if-stale
	$(RUN) pytest -n2 --nbval book tests cfbook solutions

lint: $(READY)
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy -n2

floors: $(READY)
	$(RUN) tools.floors

fresh: $(READY)
	$(RUN) pytest tests/browser/fresh_install.py

lab: $(READY)
	$(RUN) jupyterlab book

# One notebook only: make refresh NOTEBOOKS=book/05-smoothing.ipynb
NOTEBOOKS ?= book/*.ipynb
refresh: $(READY)
	$(RUN) tools.refresh $(NOTEBOOKS)

pdf: $(READY)
	$(RUN) tools.pdf

bench: $(READY)
	$(RUN) benchmarks.speed
	$(RUN) benchmarks.live
	$(RUN) benchmarks.accuracy

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed. Try: make PYTHON=python3.11")'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(RUN) pip install --quiet -r requirements.txt
	$(RUN) pip install --quiet --no-deps --editable .
	touch $@
