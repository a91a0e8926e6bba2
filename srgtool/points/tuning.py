"""The card learner's tuned constants. `make scorecards` and `make noise` show what a change does.

Prices are in nats: a clause is kept if it lowers the loss, summed over the rows, by its price.
"""

# What is on offer. A number gets as many bins as the root of its rows, within these limits.
FEWEST_BINS, MOST_BINS = 16, 255
MOST_SECTORS = 24  # of a cycle. Its arcs grow with the square of this
MOST_VALUES = 1000  # the commonest values, answers or words of an attribute
LONGEST = 5  # clauses in a rule, unless the user says otherwise
FEWEST_ROWS = 3  # that a rule takes in
# Times the root of the rows, for a quantity: a few outliers would pay for a clause of their own.
FEWEST_BY_ROOT = 0.4
FOR_RARE_VALUES = 3  # times its price, one value or word may have a rule on fewer rows than that
OUTLYING_SHARE = 0.005  # of the rows at each end, which a slope's range may leave out
NEAR_ZERO = 2  # times its own range: a number that is further from 0 is not counted from there

# A value of a quantity is wild if it lies this many times as far from the median as all the rest:
# where one or two rows have such values, and where more do, up to a share of the rows.
WILD_TIMES, WILD_SHARE = (10, 100), 0.02
OUTLIERS_FROM = 20  # rows. Fewer do not show what is usual
PILE_ROWS, PILE_SHARE = 10, 0.01  # so many at its least or greatest value mark the end of a scale

# The best of M clauses on pure noise saves about log M. These leave it short in 19 tables of 20.
ONE_TEST = 2.4
FOR_ATTRIBUTES = 0.9
FOR_VALUES, FOR_BOUNDS = 0.9, 0.6  # neighbouring bounds are nearly the same test
FOR_COMBINING = 1.5
FOR_WORDS = 0.75  # words are combined as attributes are, but most pairs of them never meet
LEAST_COMBINING = 0.6  # small effects seldom interact, so this share of that price always stays

# So that a large table too gives a short card, a clause must also explain this share of the
# classes' entropy, or of a quantity's variance.
LEAST_OF_ENTROPY, LEAST_OF_VARIANCE = 0.0007, 0.0005
# Standard deviations that show small effects to be left: if no clause stood out, and if one did.
TELLING = (2.4, 1.8)
# The share of its price that a clause then pays. For a quantity, lower only fits the outliers.
CLASS_LENIENCE, QUANTITY_LENIENCE = 0.25, 0.6
WORD_LENIENCE = 0.32  # among a thousand words, dozens would beat a lower price by chance
FEW_CLAUSES = 4  # once more have proved real, the next on the same attributes is cheaper
USUAL_PRICE = 5  # of a clause, where cards with different links are compared

# The pull of weights towards 0: at first, and its range once the noise of the classes is known.
RIDGE, RIDGES = 1.0, (0.05, 8.0)
OUTLYING = 2.5  # standard deviations, beyond which an error counts no further in the search
EXACT_BOUND_GAIN = 2.5  # on a smooth rise some nearby value is always a little better, by chance

# Candidates in a round. More find no better cards, and the choice among them costs their square.
SINGLES, NARROWED, SLOPES = 24, 24, 24
SEEDS = 4  # single clauses that are narrowed though they are not on the card
HALVED = 64  # attributes that are split in half, to find those that matter only together
MOST_ROUNDS, MOST_SETBACKS = 60, 6
ROUND_SHARE = 0.15  # a round stops at gains this far under its first, which the next may beat

# Where lines are rewritten, a further clause must save this share of all the points handed out.
CLAUSE_MASS = 0.006
MOST_CASES = 2 / 3  # a rule of several clauses that takes a larger share is told by its exceptions
STRAY_SHARE = 0.005  # fewer gaps than this get no line of their own, and score as a typical case
FOR_NO = 0.1  # a flag's line is for yes, unless no is rarer by this share of the cases
IDLE_GAIN = 1.0  # for each clause: a line that rewriting leaves with less to say is dropped

MOST_POINTS = 10  # that a rule adds, so that a person can do the sum
AFFORDABLE = 0.0005  # the share of the loss that is given up to have fewer points
