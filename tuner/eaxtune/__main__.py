"""`python -m eaxtune`."""

from eaxtune.cli import main

if __name__ == "__main__":
    main()
