"""The exceptions. Each message names the cause and the remedy."""


class Error(Exception):
    """Any failure of rodeo's."""


class BadInput(Error, ValueError):
    """A case, setting or argument was refused, and nothing has changed."""


class RunFailed(Error):
    """A step or a write failed. The simulation holds the last good solution."""


class OutOfMemory(Error, MemoryError):
    """The simulation can only be closed."""


class NotInstalled(Error):
    """librodeo was not found, or could not be loaded."""
