"""The one error that bad input raises."""

BAD_INPUT = 2  # The exit status of a command or node that it ends.


class InputError(ValueError):
    """Input that cannot be used. Each problem is one line that names its place and cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
