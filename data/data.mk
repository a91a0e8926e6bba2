# `make data`: the reference data sets. data/README.md says where they come from.

export DATA_SOURCE

REFERENCE_DATA := mushroom census census-train census-test teaching-assistants

.PHONY: data
data: $(REFERENCE_DATA:%=data/%.csv) ## Prepare the mushroom, census and teaching-assistant tables

data/mushroom.csv data/teaching-assistants.csv: data/%.csv: schemes/%.yaml data/prepare.py | $(READY)
	$(PYTHON) data/prepare.py $*

data/census-train.csv data/census-test.csv: data/%.csv: schemes/census.yaml data/prepare.py | $(READY)
	$(PYTHON) data/prepare.py $*

data/census.csv: data/census-train.csv data/census-test.csv
	{ cat data/census-train.csv && tail -n +2 data/census-test.csv; } > $@
