# The names that __init__.py imports lazily, for type checkers and editors.

from srgtool.api.chains import chains as chains
from srgtool.api.check import check as check
from srgtool.api.cv import cross_validate as cross_validate
from srgtool.api.cv import frontier as frontier
from srgtool.api.diff import diff as diff
from srgtool.api.encode import decode as decode
from srgtool.api.encode import encode as encode
from srgtool.api.eval import evaluate as evaluate
from srgtool.api.explain import explain as explain
from srgtool.api.fit import fit as fit
from srgtool.api.fit import mine as mine
from srgtool.api.fit import select as select
from srgtool.api.inputs import read_table as read_table
from srgtool.api.inputs import save as save
from srgtool.api.plots import draw as draw
from srgtool.api.predict import predict as predict
from srgtool.api.reports import report as report
from srgtool.api.schemes import draft_scheme as draft_scheme
from srgtool.api.show import show as show
from srgtool.api.split import split as split
from srgtool.errors import InputError as InputError
from srgtool.errors import SrgError as SrgError
from srgtool.errors import UsageError as UsageError
from srgtool.estimator import SRGClassifier as SRGClassifier
from srgtool.estimator import SRGRegressor as SRGRegressor
from srgtool.evaluation.comparison.model_diff import ModelDiff as ModelDiff
from srgtool.evaluation.comparison.model_table import Comparison as Comparison
from srgtool.evaluation.cross_validation import CrossValidation as CrossValidation
from srgtool.evaluation.drift.findings import Drift as Drift
from srgtool.evaluation.frontier import Frontier as Frontier
from srgtool.evaluation.model_evaluation import Evaluation as Evaluation
from srgtool.explanation.case_explanation import Explanation as Explanation
from srgtool.plot.static.frontier_chart import draw_frontier as draw_frontier
from srgtool.plot.table_plot import Plot as Plot
from srgtool.report.model_report import Report as Report
from srgtool.rules.model_files import parse_rules as parse_rules
from srgtool.rules.model_files import read_rules as read_rules
from srgtool.rules.ruleset import Rule as Rule
from srgtool.rules.ruleset import RuleSet as RuleSet
from srgtool.rules.scorecard import PointRule as PointRule
from srgtool.rules.scorecard import Scorecard as Scorecard
from srgtool.scheme.model import Scheme as Scheme
from srgtool.search.pool import Pool as Pool

__version__: str
