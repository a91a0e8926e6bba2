.PHONY: repeated intervals segments guesses auto
repeated: | $(READY) ## Count the rules found in noise where people repeat, and the real effects found
	$(PYTHON) benchmarks/repeated.py $(TABLES)

intervals: | $(READY) ## Count how often the 95% intervals hold the truth
	$(PYTHON) benchmarks/intervals.py

guesses: | $(READY) ## List what is guessed about the columns and rows of public tables
	$(PYTHON) benchmarks/column_guesses.py 2
	$(PYTHON) benchmarks/unit_guesses.py

segments: | $(READY) ## Count the segments found in noise, and the planted ones found
	$(PYTHON) benchmarks/segments.py 100

auto: | $(READY) ## Cross-validate --model auto beside the better model, chosen with hindsight
	$(PYTHON) benchmarks/model_choice.py $(SUITE) $(RISK)
