SUITE ?= ../shared/suite
SUITE_SETS := $(basename $(notdir $(wildcard $(SUITE)/*.folds)))
SUITE_REPORTS := $(SUITE_SETS:%=build/accuracy/%.json)
SOURCES := $(shell find srgtool -name '*.py')

NOISY ?= ../shared/risk
NOISY_SETS := $(basename $(notdir $(wildcard $(NOISY)/*.folds)))
WEKA ?= /usr/share/java/weka.jar
TABLES ?= 50

.PHONY: accuracy noisy noise
accuracy: build/accuracy.md ## Cross-validate the default beside JRip, PART, a tree and boosting
	@cat $<

build/accuracy.md: $(SUITE_REPORTS) benchmarks/accuracy.py | $(READY)
	$(PYTHON) benchmarks/accuracy.py $(SUITE) build/accuracy > $@

build/accuracy/%.json: $(SUITE)/%.csv $(SUITE)/%.folds $(SOURCES) | $(READY)
	@mkdir -p $(@D)
	$(SRG) cv $< --target class --fold-file $(word 2,$^) --format json --quiet -o $@

noisy: build/noisy.md ## Cross-validate the default beside Weka's JRip on noisy two-class tables
	@cat $<

build/noisy.md: build/noisy/peers.csv $(NOISY_SETS:%=build/noisy/%.json) benchmarks/accuracy.py
	$(PYTHON) benchmarks/accuracy.py build/noisy build/noisy > $@

build/noisy/peers.csv: benchmarks/jrip.py $(NOISY_SETS:%=$(NOISY)/%.csv) | $(READY)
	@mkdir -p $(@D)
	$(PYTHON) $< $(WEKA) $(NOISY) > $@

build/noisy/%.json: $(NOISY)/%.csv $(NOISY)/%.folds $(SOURCES) | $(READY)
	@mkdir -p $(@D)
	$(SRG) cv $< --target class --fold-file $(word 2,$^) --format json --quiet -o $@

noise: | $(READY) ## Count the rules that the default finds in random tables
	$(PYTHON) benchmarks/noise.py $(TABLES)
