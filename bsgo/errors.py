"""The one exception that bad input raises."""


class ModelError(ValueError):
    """A problem, file or option that bsgo cannot take. The message names the cause."""
