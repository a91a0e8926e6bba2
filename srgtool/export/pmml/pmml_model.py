"""A model as a PMML 4.4 document."""

from srgtool import __version__
from srgtool.export.pmml.elements import document_text, element, typed
from srgtool.export.pmml.pmml_cards import card_model
from srgtool.export.pmml.pmml_cells import PmmlCells
from srgtool.export.pmml.pmml_lists import list_model
from srgtool.export.program import check_cells, program_of
from srgtool.rules.kinds import AnyModel
from srgtool.rules.scorecard import Scorecard

NAMESPACE = "http://www.dmg.org/PMML-4_4"


def to_pmml(model: AnyModel, *, details: bool = False, probability: str | None = None) -> str:
    # An evaluator gives only the outputs that are declared, and a card is there for its number.
    details = details or isinstance(model, Scorecard)
    program = program_of(model, "PMML", details=details, probability=probability)
    cure = "Use --format python, or learn from the plain values that `srg encode` writes."
    check_cells(program, "PMML", cure)
    cells, classes = PmmlCells(program.fields.values()), program.model.classes
    is_quantity = isinstance(model, Scorecard) and not classes
    target = cells.free_name(program.model.target or ("amount" if is_quantity else "class"))
    if isinstance(program.model, Scorecard):
        scoring = card_model(program, program.model, cells, target)
    else:
        scoring = list_model(program, program.model, cells, target)
    values = (element("Value", value=name) for name in classes)
    fields = [
        *cells.data_fields(),
        typed("DataField", target, "double" if is_quantity else "string", *values),
    ]
    root = element(
        "PMML",
        element("Header", element("Application", name="srg", version=__version__)),
        element("DataDictionary", *fields, numberOfFields=str(len(fields))),
        scoring,
        xmlns=NAMESPACE,
        version="4.4",
    )
    return document_text(root)
