# One row, at a tenth of the size: make bench BENCH='scale --scale 0.1'
.PHONY: bench bench-docs

bench: data/census.csv data/mushroom.csv | $(BENCH_READY) ## Time srg beside its peers, into build/bench.md
	@# pysubgroup asks for numpy 1, which srg cannot share, and runs on numpy 2.
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-deps pysubgroup
	$(PYTHON) -m benchmarks.speed $(BENCH)

bench-docs: | $(READY) ## Copy build/bench.md into docs/performance.md
	$(PYTHON) -m benchmarks.speed.report build/bench.md docs/performance.md
