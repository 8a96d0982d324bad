"""`python -m crane_twin.planning.scheduling.compiled` compiles the planners ahead of time."""

from crane_twin.planning.kernel import forms


def compile_now() -> None:
    """Load the machine code for every planner in this process, and compile it first if need be."""
    forms.load(wait=True)


if __name__ == "__main__":
    compile_now()
