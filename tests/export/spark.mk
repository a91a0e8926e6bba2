.PHONY: spark
spark: | $(VENV)/spark.ready ## Run the SQL export's tests in Spark, which needs Java 17 or later
	SRG_SPARK=1 SPARK_LOCAL_IP=127.0.0.1 PYSPARK_PYTHON=$(abspath $(PYTHON)) \
	  $(PYTHON) -m pytest --quiet tests/export -k spark
