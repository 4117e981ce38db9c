"""``python -m railspec.cli``."""

from railspec.cli.main import main

if __name__ == "__main__":
    main()
