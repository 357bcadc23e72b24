"""The error that commands raise for a cause the user can mend."""


class UserError(Exception):
    """Printed as one line, without a traceback; the command exits with status 1."""
