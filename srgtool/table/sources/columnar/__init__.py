"""Parquet and Feather, which hold typed columns that Arrow reads."""
