"""The error that commands raise for a cause that the user can fix."""


class UserError(Exception):
    """It is printed as one line, without a traceback, and the command exits with status 1."""
