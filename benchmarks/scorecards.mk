RISK ?= ../shared/risk
NUMBERS ?= ../shared/numbers

.PHONY: scorecards new-tables
scorecards: | $(READY) ## Cross-validate scorecards beside boosting, Cubist and the rule list
	$(PYTHON) benchmarks/scorecards.py $(RISK) $(NUMBERS) $(SUITE)

new-tables: | $(BENCH_READY) ## Score the list and the card on tables that took no part in tuning
	$(PYTHON) benchmarks/new_tables.py
