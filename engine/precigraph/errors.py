"""What Precigraph raises and warns of. Every message is written to be shown to a user."""


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy."""


class TooLargeError(InputError):
    """The problem would not fit in this machine's memory."""


class NoSolutionError(ValueError):
    """The objective has no minimum for this data, model and λ."""


class Cancelled(Exception):
    """The caller's `cancel` event was set before there was anything to return."""


class ConvergenceWarning(UserWarning):
    """A solver stopped before its point met the certificate."""
