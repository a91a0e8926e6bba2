"""A model's rules, drawn one by one under the axes. Start with `rule_panel`."""
