# Everything runs in a virtual environment with passagemath, which is built on first use.
PYTHON ?= $(or $(shell command -v python$(shell cat .python-version)),python3)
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
TESTS ?= .
# The launcher of Sage 10.9 has neither -python nor -t, so there its Python is called.
test-sage:
	@set -ex; cd tests; \
	if $(SAGE) -python -c '' 2>/dev/null; then python="$(SAGE) -python"; doctest="$(SAGE) -t"; \
	else python=$$($(SAGE) -c 'import sys; print(sys.executable)'); doctest="$$python -m sage.doctest"; \
		PATH=$$(dirname "$$python"):$$PATH; fi; \
	$$python -m pytest -q -p no:cacheprovider $(TESTS); \
	PYTHONPATH=.$${PYTHONPATH:+:$$PYTHONPATH} $$doctest --optional=sage $(DOCTEST) ../sage_hypersum ../doc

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
