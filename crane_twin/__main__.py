"""`python -m crane_twin` is the `crane-twin` command."""

from crane_twin.cli.main import main

if __name__ == "__main__":
    main(prog_name="crane-twin")
