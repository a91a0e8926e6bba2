"""Where work runs: threads, processes, a Dask cluster and compiled loops.

Start with `workers.Workers`, which maps a task over items on whichever of these is in use.
"""
