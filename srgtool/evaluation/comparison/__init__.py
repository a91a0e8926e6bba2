"""How two models differ, in their rules and in their answers. Start with `model_diff`."""
