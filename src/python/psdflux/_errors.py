"""Errors and warnings."""


class PsdFluxError(Exception):
    """A failure with one of psdflux's error codes, such as `bad-problem` or `io`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class PsdFluxWarning(UserWarning):
    """A rough fit, or trouble that does not end a stream."""


class Interrupted(Exception):
    """A failure that a new connection may cure. No error of the caller's density has this type."""

    def __init__(self, message: str, code: str = "io") -> None:
        super().__init__(message)
        self.code = code
