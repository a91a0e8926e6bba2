.PHONY: repeated auto
repeated: | $(READY) ## Count the rules found in noise where people repeat, and the real effects found
	$(PYTHON) benchmarks/repeated.py $(TABLES)

auto: | $(READY) ## Cross-validate --model auto beside the better model, chosen with hindsight
	$(PYTHON) benchmarks/model_choice.py $(SUITE) $(RISK)
