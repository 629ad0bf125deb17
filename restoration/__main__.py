"""`python -m restoration`."""

from restoration._cli import main

main()
