RISK ?= ../shared/risk
NUMBERS ?= ../shared/numbers

.PHONY: scorecards card-lines new-tables
scorecards: | $(READY) ## Cross-validate scorecards beside boosting, Cubist and the rule list
	$(PYTHON) benchmarks/scorecards.py $(RISK) $(NUMBERS) $(SUITE)

card-lines: | $(READY) ## Count the lines of the suites' cards that would mislead a reader
	$(PYTHON) benchmarks/card_lines.py $(RISK) $(NUMBERS)

new-tables: | $(BENCH_READY) ## Score the list and the card on tables that took no part in tuning
	$(PYTHON) benchmarks/new_tables.py
