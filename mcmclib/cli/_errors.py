"""The one way in which a command gives up."""


class CommandError(Exception):
    """A problem that the user can put right. Its message is shown without a traceback."""
