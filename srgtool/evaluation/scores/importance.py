from srgtool.evaluation.model_evaluation import feature_importance  # noqa: F401
