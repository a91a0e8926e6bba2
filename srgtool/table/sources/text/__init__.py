"""Text in any encoding, and the tables in it that are not delimited: JSON and ARFF."""
