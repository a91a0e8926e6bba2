PAGE_INPUTS := data/census.csv schemes/census.yaml

.PHONY: bench-page
bench-page: build/page/list.html build/page/points.html | $(TEST_READY) ## Time clicks on the census page in Chromium
	$(PYTHON) benchmarks/page.py $^ | tee build/page/times.md

.SECONDARY: build/page/list.json build/page/points.json
build/page/%.json: $(PAGE_INPUTS) | $(READY)
	@mkdir -p $(@D)
	$(SRG) fit $< --scheme schemes/census.yaml --model $* -o $@

build/page/%.html: build/page/%.json $(shell find srgtool/plot -type f -not -name "*.pyc")
	$(SRG) plot data/census.csv --scheme schemes/census.yaml --rules $< -o $@
