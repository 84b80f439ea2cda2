# Needs only Python 3.11 or later, and make.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
SNAKEMAKE := $(BIN)/snakemake --cores $(CORES)
PYTEST := pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: results test test-newest test-lowest lint bench publish clean

results: .venv/has-workflow
	@echo "Counting small tables from nothing, reanalysing the examples and drawing the figures."
	$(SNAKEMAKE) --quiet rules host
	@cat results/tables_compared.txt
	RANKNULL_TABLES=results/tables $(BIN)/ranknull test config/examples/longley.csv GNP Employed

test: .venv/has-test
	$(BIN)/$(PYTEST)

# On the newest, or the lowest, versions that pyproject.toml allows.
test-newest test-lowest: test-%:
	@$(PYTHON) .ci/install.py test $*
	.venv/$*/bin/$(PYTEST)

lint: .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/python .ci/lint_workflow.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks --write docs/benchmarks.md

publish: .venv/has-workflow
	$(SNAKEMAKE) --configfile config/release.yaml -- publish

clean:
	find results -mindepth 1 -maxdepth 1 ! -name README.md -exec rm -r {} +

.venv/has-%: pyproject.toml constraints.txt
	@$(PYTHON) .ci/install.py $*
	@touch $@
