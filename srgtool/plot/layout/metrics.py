"""The sizes of everything drawn, in CSS pixels. The page reads the same values."""

PAGE_WIDTH = 1330  # a picture of attributes that were not chosen by name is at most this wide
MARGIN = 20
TEXT = 11  # the size of labels
ROW = 14  # the height of a line of text, and the least room that a block gets
BAR = 16  # the width of a block
GAP = 5  # the least space between two blocks
HEIGHT = 400  # of all the cases on an axis, stacked
CROWDED_HEIGHT = 280  # the same, where an axis has more than CROWDED blocks
CROWDED = 24
MOST_BLOCKS = 48  # past this, an axis merges its smallest values
FREE_RUN = 34  # between a label's end and the next axis, where links show in full
LINK_SHARE = 0.5  # a link is this much of its cases' height, so that crossings stay legible
LEAST_AXIS_WIDTH = 76
TITLE_WIDTH = 122
LABEL_WIDTH = 220
MOST_UPRIGHT_TITLES = 30  # the lines view turns its titles when it has more axes
MANY_LINES = 20_000  # with more cases, lines end on every COARSE_STEP pixels, so more coincide
COARSE_STEP = 3
PANEL_HEIGHT = 76  # of all the cases on an axis of a rule's panel
PANEL_LABEL_WIDTH = 130
PANEL_GAP = 14
MOST_RECTANGLES = 8  # the rules that are drawn in the planes of the paired view
MOST_FRAMES = 6  # round the blocks with the highest share of a class, or the highest mean

# Advance widths of DejaVu Sans from " " to "~", in hundredths of the text size. Pictures are
# set in it, and the fonts that browsers fall back on are no wider.
ADVANCES = (
    32, 41, 46, 84, 64, 96, 78, 28, 40, 40, 50, 84, 32, 37, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64,
    64, 64, 34, 34, 84, 84, 84, 54, 100, 69, 69, 70, 78, 64, 58, 78, 76, 30, 30, 66, 56, 87, 75,
    79, 61, 79, 70, 64, 62, 74, 69, 99, 69, 62, 69, 40, 34, 40, 84, 50, 50, 62, 64, 55, 64, 62, 36,
    64, 64, 28, 28, 58, 28, 98, 64, 62, 64, 64, 42, 53, 40, 64, 60, 82, 60, 60, 53, 64, 34, 64, 84,
)  # fmt: skip
OTHER_ADVANCE = 86
WIDE_ADVANCE = 116  # East Asian scripts and emoji, from FIRST_WIDE on
FIRST_WIDE = 0x2E80
BOLD = 1.16
