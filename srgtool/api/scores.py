from srgtool.api.eval import evaluate, scoring_inputs  # noqa: F401
