.PHONY: bench-page
bench-page: build/page/census.html | $(TEST_READY) ## Time clicks on the census page in Chromium
	$(PYTHON) benchmarks/page.py $< | tee build/page/times.md

build/page/rules.json: data/census.csv schemes/census.yaml | $(READY)
	@mkdir -p $(@D)
	$(SRG) fit $< --scheme schemes/census.yaml -o $@

build/page/census.html: build/page/rules.json $(shell find srgtool/plot -type f -not -name "*.pyc")
	$(SRG) plot data/census.csv --scheme schemes/census.yaml --rules $< -o $@
