"""`python -m topevent` runs the command."""

from topevent.cli import main

if __name__ == "__main__":
    main()
