"""The words and figures of a report, a file for each of its sections."""
