RAW ?= ../shared/raw

.PHONY: raw
raw: | $(READY) ## Cross-validate cards on raw tables, beside boosting on prepared ones
	$(PYTHON) benchmarks/raw.py $(RAW)
