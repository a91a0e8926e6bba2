# `make experiments`: the paper's ten experiments on the mushroom data. See docs/experiments.md.

EXPERIMENTS ?= build/experiments
EXPERIMENT_DATA ?= data/mushroom.csv
EXPERIMENT_CODE ?= $(shell find srgtool -name "*.py")

experiment.1 := --algorithm srg0 --min-precision 100%
experiment.2 := --algorithm srg1
experiment.3 := --algorithm srg2 --groups experiments/groups/3.yaml
experiment.4 := --algorithm srg3 --groups experiments/groups/4.yaml
experiment.5 := --algorithm srg3 --strategy srg2
experiment.6 := --algorithm srg3 --groups '1,2,3;4,5,6;7,8,9;10,11,12;13,14,15;16,17,18;19,20,21,22'
experiment.7a := --algorithm srg3 --groups experiments/groups/7a.yaml
experiment.7b := --algorithm srg3 --groups experiments/groups/7b.yaml
experiment.7c := --algorithm srg3 --groups experiments/groups/7c.yaml
experiment.7d := --algorithm srg3 --groups experiments/groups/7d.yaml
experiment.8 := --algorithm srg4 --groups experiments/groups/8.yaml
experiment.9 := --algorithm srg5 --groups experiments/groups/9.yaml
experiment.10 := --algorithm srg5 --from-rules experiments/earlier.rules --min-coverage 0

FITTED := 1 2 3 4 5 6 7a 7b 7c 7d 8 9 10
CROSS_VALIDATED := 6 7a 7b 7c 7d
EXPERIMENT_OPTIONS := $(EXPERIMENT_DATA) --scheme schemes/mushroom.yaml --class poisonous --quiet
EXPERIMENT_INPUTS := $(EXPERIMENT_DATA) schemes/mushroom.yaml experiments/experiments.mk $(EXPERIMENT_CODE)
EXPERIMENT_RULES := $(FITTED:%=$(EXPERIMENTS)/%.rules.json)
EXPERIMENT_SCORES := $(FITTED:%=$(EXPERIMENTS)/%.eval.json)
EXPERIMENT_FOLDS := $(CROSS_VALIDATED:%=$(EXPERIMENTS)/%.cv.json)

# Each experiment also depends on the files that its options name.
$(foreach n,$(FITTED),$(eval \
  $(EXPERIMENTS)/$n.rules.json $(EXPERIMENTS)/$n.cv.json: $(filter experiments/%,$(experiment.$n))))

.PHONY: experiments
experiments: $(EXPERIMENTS)/results.md ## Run the paper's ten experiments, and compare the figures

$(EXPERIMENTS)/results.md: experiments/compare.py experiments/paper.csv \
                           $(EXPERIMENT_SCORES) $(EXPERIMENT_FOLDS) | $(READY)
	$(PYTHON) experiments/compare.py $(EXPERIMENTS) > $@
	@cat $@

$(EXPERIMENT_RULES): $(EXPERIMENTS)/%.rules.json: $(EXPERIMENT_INPUTS) | $(READY) $(EXPERIMENTS)/
	$(SRG) fit $(EXPERIMENT_OPTIONS) $(experiment.$*) -o $@

$(EXPERIMENT_SCORES): %.eval.json: %.rules.json | $(READY)
	$(SRG) eval $< $(EXPERIMENT_DATA) --format json -o $@

$(EXPERIMENT_FOLDS): $(EXPERIMENTS)/%.cv.json: $(EXPERIMENT_INPUTS) | $(READY) $(EXPERIMENTS)/
	$(SRG) cv $(EXPERIMENT_OPTIONS) $(experiment.$*) --else edible --folds 10 --format json -o $@

$(EXPERIMENTS)/:
	mkdir -p $@
