# `make help` lists the targets. Everything that they make goes under build/ or data/.
SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.DEFAULT_GOAL := help

BOOTSTRAP_PYTHON ?= $(shell command -v python3.11 || command -v python3)
VENV := .venv
PYTHON := $(VENV)/bin/python
SRG := $(VENV)/bin/srg

# Each stamp stands for the package and one of its extras, installed in the environment.
READY := $(VENV)/demo.ready
TEST_READY := $(VENV)/test.ready
LINT_READY := $(VENV)/lint.ready
BENCH_READY := $(VENV)/bench.ready

$(PYTHON):
	$(BOOTSTRAP_PYTHON) -m venv $(VENV)

$(VENV)/%.ready: pyproject.toml | $(PYTHON)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@

.PHONY: help install demo test lint docs clean

help: ## List the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 14

install: $(READY) ## Set up .venv, with srg in it

DEMO := build/demo
demo: | $(READY) ## Learn, draw and report on rules for the Palmer penguins
	@mkdir -p $(DEMO)
	@$(PYTHON) data/penguins.py $(DEMO)
	$(SRG) scheme $(DEMO)/train.csv --target species -o $(DEMO)/scheme.yaml
	$(SRG) encode $(DEMO)/train.csv --scheme $(DEMO)/scheme.yaml \
	  | $(SRG) mine --scheme $(DEMO)/scheme.yaml | $(SRG) select \
	  | tee $(DEMO)/rules.json | $(SRG) show
	$(SRG) eval $(DEMO)/rules.json $(DEMO)/held-out.csv --section summary
	$(SRG) plot $(DEMO)/penguins.csv --rules $(DEMO)/rules.json -o build/penguins.html
	$(SRG) report $(DEMO)/rules.json $(DEMO)/held-out.csv --by sex -o build/report.html
	@echo 'Open build/report.html and build/penguins.html in a browser.'

test: | $(TEST_READY) ## Run the tests
	$(PYTHON) -m pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

lint: | $(TEST_READY) $(LINT_READY) ## Run ruff, mypy, import-linter and eslint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports
	npm install --silent --no-package-lock --no-audit --no-fund
	npx --no-install eslint .

docs: | $(READY) ## Write docs/commands.md from --help
	$(PYTHON) docs/command_reference.py > docs/commands.md

clean: ## Remove build/
	rm -rf build

include $(wildcard data/*.mk experiments/*.mk figures/*.mk benchmarks/*.mk tests/export/*.mk)
