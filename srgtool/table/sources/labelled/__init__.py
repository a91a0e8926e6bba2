"""SPSS, Stata and SAS files, which hold codes and say what they mean."""
