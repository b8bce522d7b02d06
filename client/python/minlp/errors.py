"""What can go wrong in a solve, apart from its status."""


class MinlpError(Exception):
    """The base of this package's errors."""


class RefusedError(MinlpError):
    """The model, an option or the call was refused. `status` is a code such as "INVALID_ARGUMENT" or "NOT_FOUND"."""

    def __init__(self, message: str, status: str = "INVALID_ARGUMENT") -> None:
        super().__init__(message)
        self.status = status


class UnreachableError(MinlpError):
    """The server did not answer."""
