"""`python -m srgtool` is `srg`."""

from srgtool.cli.main import main

main()
