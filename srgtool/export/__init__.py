"""Rule sets as SQL, Python and PMML."""
