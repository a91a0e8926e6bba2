"""The tuned constants of the default list learner. `make accuracy`, `make noisy` and `make noise`
show what a change to one costs."""

# The clauses on offer. An attribute offers this many values, and more that stand out.
MOST_VALUES, MOST_TELLING = 100, 1000
# Arcs grow with the square of the sectors, and the ends of those in use are moved exactly later.
MOST_SECTORS = 12
# Ready-made lists of values serve the heaviest classes, and are short enough to read.
LIST_CLASSES, LONGEST_LIST = 4, 12

# The search. Its beam is narrow, since selection edits and regrows the rules that it takes.
WIDTH, MOST_STEPS = 4, 7
# The m of the m-estimate. Small and pure, middling, and large and rough rules all join the pool.
CAUTIONS = (2, 22, 100)
# A covering ends after this many rules, or with its first under this precision: it has run dry.
MOST_RULES, LEAST_PRECISION = 8, 0.2
# Pairs of clauses that only tell together are rare, so a few are tried, for the heaviest classes.
MOST_PAIRS, PAIR_CLASSES, PAIR_VALUES = 4, 4, 3

# By the share of the errors of guessing that its list leaves, a table is clean or noisy.
CLEAN, NOISY = 0.1, 0.25

# The price of a clause, in rows. It is this share of the errors' standard deviation, and in a clean
# table still so much that two clauses may fix one row but three may not.
NOISE_SHARE, LEAST_PRICE = 0.2, 0.4
# A small noisy table leaves a search more to fit, so there the share is higher, up to this price.
NOISY_SHARE, NOISY_PRICE = 0.3, 3
# Where one class weighs more, a clause can pay by a few of its rows, so the price rises further.
UNEVEN_POWER, MOST_UNEVEN = 0.25, 1.5
# A rule's first clause costs this at least, or a string of rules for a row each would pay.
OPENING_PRICE = 1.4

# Chance. Two ways lead an attribute into a list, and these are the chances that noise takes each:
# it is related to the class on its own, or a rule that tests it beats the whole search.
RELATED_BY_CHANCE, FOUND_BY_CHANCE = 0.03, 0.01
# An attribute that is in faces a lower bar: most of the choice among its own clauses, and this
# much evidence more for a clause, for a listed value, and for each part of a rule.
KNOWN_DISCOUNT = 0.8
CLAUSE_EVIDENCE, VALUE_EVIDENCE, PART_EVIDENCE = 1.5, 1.0, 1.2
# In a noisy table of two classes, it also pays for this much of the choice among those that are in.
CHOICE_SHARE = 0.7
# Neighbouring cuts share most of their rows, so n cuts are worth about n ** this separate tries.
CUTS_POWER = 0.85
# In a clean table a small rule borrows rows as clean as the list, enough to hold this many errors.
LENT_ERRORS = 2
# On fewer rows hardly any rule can beat chance, so an exact list is given with a warning.
TESTABLE_ROWS = 20

# Selection. Greedy lists compare gains divided by clauses to each of these powers, for variety.
THRIFTS = (0.5, 0, 1)
# Each round regrows this many rules for a goal; the rounds stop paying long before the last.
REGROWN, MOST_ROUNDS = 2, 30
# People read rules for the rarer classes more easily, so another default must save this many
# clauses' price.
OTHER_DEFAULT = 2
# With more values, each is too small to pay before the rest are listed, so all are tried at once.
MANY_VALUES = 24

# With `--class`. Past this many doublings of balanced weights, a search finds no more of the class.
DOUBLINGS = 4
# The fine for falling short of `--min-recall` doubles this often, and is then as good as endless.
FINES = 8
