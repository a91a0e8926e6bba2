SUITE ?= ../shared/suite
SUITE_SETS := $(basename $(notdir $(wildcard $(SUITE)/*.folds)))
SUITE_REPORTS := $(SUITE_SETS:%=build/accuracy/%.json)
SOURCES := $(shell find srgtool -name '*.py')

.PHONY: accuracy
accuracy: build/accuracy.md ## Cross-validate the default beside JRip, PART, a tree and boosting
	@cat $<

build/accuracy.md: $(SUITE_REPORTS) benchmarks/accuracy.py | $(READY)
	$(PYTHON) benchmarks/accuracy.py $(SUITE) build/accuracy > $@

build/accuracy/%.json: $(SUITE)/%.csv $(SUITE)/%.folds $(SOURCES) | $(READY)
	@mkdir -p $(@D)
	$(SRG) cv $< --target class --fold-file $(word 2,$^) --format json --quiet -o $@
