# `make figures`: the counterparts of the paper's figures 3 to 15. docs/plots.md lists them.
FIGURES := build/figures
PLOT_SOURCES := $(shell find srgtool/plot -type f -not -name "*.pyc") figures/figures.mk
PLOT_AS_PAPER = $(SRG) plot --purity --all-attributes
PLOT_MUSHROOM = $(PLOT_AS_PAPER) data/mushroom.csv --scheme schemes/mushroom.yaml -o $@
PLOT_ASSISTANTS = $(PLOT_AS_PAPER) data/teaching-assistants.csv \
  --scheme schemes/teaching-assistants.yaml -o $@

figure_files = $(patsubst %,$(FIGURES)/figure-%.png,$(1))
MUSHROOM_FIGURES := $(call figure_files,03 04 09 10 14 15) $(FIGURES)/figure-11.txt \
  $(FIGURES)/mushroom.html
ASSISTANT_FIGURES := $(call figure_files,06 07 08 12 13)
CENSUS_FIGURES := $(call figure_files,05) $(FIGURES)/census.png $(FIGURES)/census.html
ALL_FIGURES := $(MUSHROOM_FIGURES) $(ASSISTANT_FIGURES) $(CENSUS_FIGURES)

.PHONY: figures doc-images
figures: $(ALL_FIGURES) ## Draw the counterparts of the paper's figures, into build/figures

$(ALL_FIGURES): $(PLOT_SOURCES) | $(READY) $(FIGURES)
$(MUSHROOM_FIGURES): data/mushroom.csv schemes/mushroom.yaml
$(ASSISTANT_FIGURES): data/teaching-assistants.csv schemes/teaching-assistants.yaml
$(CENSUS_FIGURES): data/census.csv schemes/census.yaml

$(FIGURES):
	mkdir -p $@

$(FIGURES)/figure-03.png: figures/experiment-10.rules figures/earlier-literature.rules
	$(PLOT_MUSHROOM) --view rules --rules figures/experiment-10.rules \
	  --rules figures/earlier-literature.rules --title 'Mushrooms: two rule sets'

$(FIGURES)/figure-04.png:
	$(SRG) encode data/mushroom.csv --scheme schemes/mushroom.yaml --method one-hot --quiet \
	  --save-scheme $(@:.png=.yaml) -o $(@:.png=.csv)
	$(PLOT_AS_PAPER) $(@:.png=.csv) --scheme $(@:.png=.yaml) --view lines -o $@ \
	  --title 'Mushrooms: a binary axis for each value'

$(FIGURES)/figure-05.png: figures/census-grouped.yaml
	$(SRG) encode data/census.csv --scheme figures/census-grouped.yaml --method one-hot --quiet \
	  --save-scheme $(@:.png=.yaml) -o $(@:.png=.csv)
	$(PLOT_AS_PAPER) $(@:.png=.csv) --scheme $(@:.png=.yaml) --view lines -o $@ \
	  --title 'Census income: numbers, and groups of values as binary axes'

$(FIGURES)/figure-06.png:
	$(PLOT_ASSISTANTS) --view lines --reference class-size \
	  --title 'Teaching assistants: a line for each case'

$(FIGURES)/figure-07.png:
	$(PLOT_ASSISTANTS) --view frequency --bins 48 \
	  --title 'Teaching assistants: values by frequency'

$(FIGURES)/figure-08.png:
	$(PLOT_ASSISTANTS) --merge-small 3% \
	  --title 'Teaching assistants: dominant classes, with rare values merged'

$(FIGURES)/figure-09.png:
	$(PLOT_MUSHROOM) --title 'Mushrooms: every block'

$(FIGURES)/figure-10.png:
	$(PLOT_MUSHROOM) --only-pure --title 'Mushrooms: only the pure blocks'

$(FIGURES)/figure-11.txt:
	$(PLOT_MUSHROOM) --describe

$(FIGURES)/figure-12.png:
	$(PLOT_ASSISTANTS) --bins 4 --sort purity --min-purity 60% \
	  --title 'Teaching assistants: blocks by purity'

$(FIGURES)/figure-13.png:
	$(PLOT_ASSISTANTS) --bins 4 --sort class --min-purity 60% \
	  --flip native-speaker,instructor,course,semester \
	  --title 'Teaching assistants: flipped, so that high ratings lie low'

$(FIGURES)/figure-14.png:
	$(PLOT_MUSHROOM) --order purity --title 'Mushrooms: the purest axes first'

$(FIGURES)/figure-15.png: figures/by-eye.rules
	$(PLOT_MUSHROOM) --order pure-blocks --sort class --move-small 20% \
	  --rules figures/by-eye.rules --title 'Mushrooms: blocks by class, small ones on top'

$(FIGURES)/mushroom.html:
	$(PLOT_MUSHROOM) --order purity

$(FIGURES)/census.png $(FIGURES)/census.html:
	$(PLOT_AS_PAPER) data/census.csv --scheme schemes/census.yaml -o $@

doc-images: $(call figure_files,03 06) $(addprefix data/census,.csv -train.csv -test.csv) | $(TEST_READY) ## Redraw docs/images
	$(PYTHON) data/penguins.py $(FIGURES)
	$(SRG) fit $(FIGURES)/train.csv --target species -o $(FIGURES)/rules.json
	$(SRG) plot $(FIGURES)/penguins.csv --rules $(FIGURES)/rules.json --title 'Palmer penguins' \
	  -o $(FIGURES)/penguins.png
	$(SRG) plot data/mushroom.csv --scheme schemes/mushroom.yaml --view paired --class poisonous \
	  --title Mushrooms -o $(FIGURES)/mushroom-paired.png
	$(SRG) plot data/mushroom.csv --scheme schemes/mushroom.yaml --attributes flesh,gills \
	  --order purity --title Mushrooms -o $(FIGURES)/mushroom-small.png
	$(SRG) fit data/census.csv --scheme schemes/census.yaml --model points --budget 6 \
	  -o $(FIGURES)/card.json
	$(SRG) plot data/census.csv --scheme schemes/census.yaml --rules $(FIGURES)/card.json \
	  --title 'Census income' -o $(FIGURES)/census-card.png
	$(SRG) plot data/census.csv --scheme schemes/census.yaml --rules $(FIGURES)/card.json \
	  --view score --title 'Census income' -o $(FIGURES)/census-score.png
	$(SRG) plot data/mushroom.csv --scheme schemes/mushroom.yaml --order purity \
	  -o $(FIGURES)/page.html
	$(SRG) fit data/census-train.csv --scheme schemes/census.yaml --budget 7 \
	  -o $(FIGURES)/list.json
	$(SRG) report $(FIGURES)/list.json data/census-test.csv -o $(FIGURES)/report.html \
	  --title 'Who earns over 50,000 dollars a year?'
	$(PYTHON) figures/doc_images.py $(FIGURES) docs/images
