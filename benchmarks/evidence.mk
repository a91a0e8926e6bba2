.PHONY: repeated auto segments
repeated: | $(READY) ## Count the rules found in noise where people repeat, and the real effects found
	$(PYTHON) benchmarks/repeated.py $(TABLES)

segments: | $(READY) ## Count the segments found in noise, and the planted ones found
	$(PYTHON) benchmarks/segments.py 100

auto: | $(READY) ## Cross-validate --model auto beside the better model, chosen with hindsight
	$(PYTHON) benchmarks/model_choice.py $(SUITE) $(RISK)
