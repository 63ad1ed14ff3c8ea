# Everything runs in a virtual environment with passagemath, which is built on first use.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
DOCTEST = --force-lib --environment=doctest_environment

.PHONY: demo test test-sage doc lint benchmark clean

$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --prefer-binary --editable ".[passagemath,test,lint,doc,dask]"
	touch $@

demo: $(VENV)/ready
	$(BIN)/python examples/demo.py

test: $(VENV)/ready
	PYTHONPATH=tests $(BIN)/python -m sage.doctest $(DOCTEST) sage_hypersum doc
	$(BIN)/python -m pytest -q

# The same tests on the package as it is installed in an existing Sage, named by SAGE.
SAGE ?= sage
test-sage:
	cd tests && $(SAGE) -python -m pytest -q -p no:cacheprovider .
	cd tests && PYTHONPATH=. $(SAGE) -t --optional=sage $(DOCTEST) ../sage_hypersum ../doc

doc: $(VENV)/ready
	$(BIN)/python -m sphinx -q -W --keep-going -b html doc build/html

lint: $(VENV)/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/ready
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf $(VENV) build dist *.egg-info
